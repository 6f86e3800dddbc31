using Polly;
using Polly.CircuitBreaker;
using Polly.Retry;

namespace PtsLdap.Sync.Running;

/// <summary>
/// How a failed run is retried: without end, and with growing delays. After many failures in a row, a circuit breaker
/// keeps the sync away from the directory for a while.
/// </summary>
internal static class RetryPolicy
{
    /// <param name="breakerControl">Lets the caller close the circuit breaker before its time is up.</param>
    public static ResiliencePipeline Build(TimeProvider time, CircuitBreakerManualControl breakerControl)
    {
        var retry = new RetryStrategyOptions
        {
            MaxRetryAttempts = int.MaxValue,
            BackoffType = DelayBackoffType.Exponential,
            Delay = TimeSpan.FromMilliseconds(200),
            MaxDelay = TimeSpan.FromSeconds(5),
            UseJitter = true,
        };
        var breaker = new CircuitBreakerStrategyOptions
        {
            FailureRatio = 1,
            MinimumThroughput = 10,
            SamplingDuration = TimeSpan.FromMinutes(1),
            BreakDuration = TimeSpan.FromSeconds(15),
            ManualControl = breakerControl,
        };

        var builder = new ResiliencePipelineBuilder { TimeProvider = time };
        return builder.AddRetry(retry).AddCircuitBreaker(breaker).Build();
    }
}
