using Polly;
using Polly.Retry;

namespace PtsLdap.Storage.Engines;

/// <summary>Tries some work up to three times, if the database's fault is one that passes.</summary>
internal sealed class TransientRetries(TimeProvider time)
{
    // A time-out looks like any lost connection, and to try again would only triple the wait.
    private static readonly TimeSpan GiveUpAfter = TimeSpan.FromSeconds(2);
    private static readonly ResiliencePropertyKey<long> StartedAt = new(nameof(StartedAt));

    private readonly ResiliencePipeline _pipeline = new ResiliencePipelineBuilder { TimeProvider = time }
        .AddRetry(
            new RetryStrategyOptions
            {
                ShouldHandle = attempt =>
                    ValueTask.FromResult(IsTransient(attempt.Outcome.Exception) && IsEarly(attempt.Context, time)),
                MaxRetryAttempts = 2,
                Delay = TimeSpan.FromMilliseconds(100),
            }
        )
        .Build();

    public T Execute<T>(Func<T> work) =>
        _pipeline.Execute(
            context =>
            {
                context.Properties.Set(StartedAt, time.GetTimestamp());
                return work();
            },
            ResilienceContextPool.Shared.Get()
        );

    private static bool IsEarly(ResilienceContext context, TimeProvider time) =>
        time.GetElapsedTime(context.Properties.GetValue(StartedAt, defaultValue: 0)) < GiveUpAfter;

    private static bool IsTransient(Exception? fault) =>
        StoreException
            .CausesOf(fault)
            .Any(cause => SqlServerErrors.IsTransient(cause) || PostgreSqlErrors.IsTransient(cause));
}
