namespace PtsLdap.Sync.Publishing.Runs;

/// <summary>Says when the entries that the directory refused are to be tried again.</summary>
internal sealed class RetryTimer(TimeProvider time)
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(30);

    // This is null while no entry is set aside.
    private DateTimeOffset? _dueAt;

    public bool IsDue => _dueAt <= time.GetUtcNow();

    /// <summary>Completes when a retry is due. While no entry is set aside, only cancellation ends it.</summary>
    public Task WaitAsync(CancellationToken cancellation)
    {
        if (_dueAt is not { } dueAt)
        {
            return Task.Delay(Timeout.InfiniteTimeSpan, time, cancellation);
        }

        var remaining = dueAt - time.GetUtcNow();
        return Task.Delay(remaining > TimeSpan.Zero ? remaining : TimeSpan.Zero, time, cancellation);
    }

    /// <summary>Is called after each run. A waiting retry keeps its time, so frequent runs do not delay it.</summary>
    public void Update(bool hasSetAsideEntries)
    {
        if (!hasSetAsideEntries)
        {
            _dueAt = null;
        }
        else if (_dueAt is null || IsDue)
        {
            _dueAt = time.GetUtcNow() + RetryAfter;
        }
    }
}
