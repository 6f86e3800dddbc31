using Polly;
using Polly.CircuitBreaker;
using Polly.Retry;

namespace PtsLdap.Sync;

internal static class Resilience
{
    /// <summary>Retries for as long as it takes, ever more slowly. After many failures in a row, the breaker leaves the directory alone for a while.</summary>
    public static ResiliencePipeline Build(TimeProvider time, CircuitBreakerManualControl breaker) =>
        new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(
                new RetryStrategyOptions
                {
                    MaxRetryAttempts = int.MaxValue,
                    BackoffType = DelayBackoffType.Exponential,
                    Delay = TimeSpan.FromMilliseconds(200),
                    MaxDelay = TimeSpan.FromSeconds(5),
                    UseJitter = true,
                }
            )
            .AddCircuitBreaker(
                new CircuitBreakerStrategyOptions
                {
                    FailureRatio = 1,
                    MinimumThroughput = 10,
                    SamplingDuration = TimeSpan.FromMinutes(1),
                    BreakDuration = TimeSpan.FromSeconds(15),
                    ManualControl = breaker,
                }
            )
            .Build();
}
