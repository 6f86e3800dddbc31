using Polly;
using Polly.CircuitBreaker;
using Polly.Retry;

namespace PtsLdap.Sync.Running;

/// <summary>
/// How a failed run is retried: without end, and with growing delays. After many failures in a row, a circuit breaker
/// keeps the sync away from the directory for a while.
/// </summary>
internal static partial class RetryPolicy
{
    /// <param name="breakerControl">Lets the caller close the circuit breaker before its time is up.</param>
    public static ResiliencePipeline Build(
        Direction direction,
        TimeProvider time,
        CircuitBreakerManualControl breakerControl,
        ILogger log
    )
    {
        var retry = new RetryStrategyOptions
        {
            MaxRetryAttempts = int.MaxValue,
            BackoffType = DelayBackoffType.Exponential,
            Delay = TimeSpan.FromMilliseconds(200),
            MaxDelay = TimeSpan.FromSeconds(5),
            UseJitter = true,
            OnRetry = retry =>
            {
                // While the breaker is open, no run is tried.
                if (retry.Outcome.Exception is { } fault and not BrokenCircuitException)
                {
                    var seconds = Math.Round(retry.RetryDelay.TotalSeconds, digits: 1);
                    LogRetry(log, direction, seconds, fault.Message);
                }

                return ValueTask.CompletedTask;
            },
        };
        var breaker = new CircuitBreakerStrategyOptions
        {
            FailureRatio = 1,
            MinimumThroughput = 10,
            SamplingDuration = TimeSpan.FromMinutes(1),
            BreakDuration = TimeSpan.FromSeconds(15),
            ManualControl = breakerControl,
            OnOpened = opened =>
            {
                LogOpened(log, direction, opened.BreakDuration.TotalSeconds);
                return ValueTask.CompletedTask;
            },
            OnClosed = _ =>
            {
                LogClosed(log, direction);
                return ValueTask.CompletedTask;
            },
        };

        var builder = new ResiliencePipelineBuilder { TimeProvider = time };
        return builder.AddRetry(retry).AddCircuitBreaker(breaker).Build();
    }

    [LoggerMessage(212, LogLevel.Information, "{Direction}: the run is tried again in {Seconds} s. {Cause}")]
    private static partial void LogRetry(ILogger log, Direction direction, double seconds, string cause);

    [LoggerMessage(
        213,
        LogLevel.Warning,
        "{Direction}: the circuit breaker is open, so the directory is left alone for {Seconds} s."
    )]
    private static partial void LogOpened(ILogger log, Direction direction, double seconds);

    [LoggerMessage(214, LogLevel.Information, "{Direction}: the circuit breaker is closed again.")]
    private static partial void LogClosed(ILogger log, Direction direction);
}
