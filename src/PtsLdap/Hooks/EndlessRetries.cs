using Polly;
using Polly.Retry;

namespace PtsLdap.Hooks;

/// <summary>Tries a step again until it works, and says why whenever the cause is new.</summary>
internal static class EndlessRetries
{
    public static ResiliencePipeline Of<TFault>(TimeSpan longestPause, Terminal terminal)
        where TFault : Exception
    {
        string? lastCause = null;
        var options = new RetryStrategyOptions
        {
            ShouldHandle = attempt =>
                ValueTask.FromResult(attempt.Outcome.Exception is TFault && !terminal.HasReaderGone()),
            MaxRetryAttempts = int.MaxValue,
            BackoffType = DelayBackoffType.Exponential,
            Delay = TimeSpan.FromMilliseconds(500),
            MaxDelay = longestPause,
            OnRetry = retry =>
            {
                var cause = retry.Outcome.Exception?.Message ?? "";
                if (retry.AttemptNumber == 0 || cause != lastCause)
                {
                    terminal.WriteError($"ptsldap: {Terminal.Printable(cause)} Trying again until it works.");
                }

                lastCause = cause;
                return ValueTask.CompletedTask;
            },
        };
        return new ResiliencePipelineBuilder().AddRetry(options).Build();
    }
}
