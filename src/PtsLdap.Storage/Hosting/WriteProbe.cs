namespace PtsLdap.Storage.Hosting;

/// <summary>
/// Writes a stored value, so that a store which can only be read is noticed before the first change. Anyone may ask whether the
/// server is ready, so one write serves all who ask for a while.
/// </summary>
internal sealed class WriteProbe(CellStore store)
{
    private const string Topic = "write-probe";

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly Lock _lock = new();
    private Task? _latest;
    private long _latestStarted;

    /// <summary>A write that has failed has ended too. <see cref="CellStore.Fault"/> then says why.</summary>
    public async Task<bool> EndsInTimeAsync()
    {
        var write = StartIfDue();
        await write.WaitAsync(Patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return write.IsCompleted;
    }

    private Task StartIfDue()
    {
        lock (_lock)
        {
            if (_latest is null || (_latest.IsCompleted && store.Time.GetElapsedTime(_latestStarted) >= Interval))
            {
                var now = store.Time.GetUtcNow().ToString("s", CultureInfo.InvariantCulture);
                _latestStarted = store.Time.GetTimestamp();
                _latest = store.KeyValues.WriteAsync([(Topic, 0, now)], needsLease: false);
            }

            return _latest;
        }
    }
}
