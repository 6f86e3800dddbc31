namespace PtsLdap.Features.Upkeep;

/// <summary>Has memberships removed when they reach their end. It runs on every node: whichever commits first removes them.</summary>
public sealed class ExpiryWorker(StoreReader store, StoreWriter writer, TimeProvider time, ILogger log)
    : Worker("expiry of memberships", LongestPause, time, log)
{
    // A new end is noticed within this time. Until then, reads leave its membership out by themselves.
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(250);

    private TimeSpan UntilNextEnd => store.Current.Cell.Ends.Next - Time.GetUtcNow().UtcDateTime ?? LongestPause;

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        if (UntilNextEnd <= TimeSpan.Zero)
        {
            writer.ThrowIfRefused(await writer.CommitAsync());
        }
    }

    protected override Task WaitForWorkAsync(CancellationToken stopping)
    {
        var milliseconds = Math.Clamp(UntilNextEnd.TotalMilliseconds, min: 0, LongestPause.TotalMilliseconds);
        return Time.PauseAsync(TimeSpan.FromMilliseconds(milliseconds + 1), stopping);
    }
}
