namespace PtsLdap.Storage;

/// <summary>The health of the store, as this node has last found it.</summary>
public sealed class StoreHealth : IHealthSource
{
    public const string Check = "store";
    public const string HistoryCheck = "history";

    private const string ProbeTopic = "write-probe";
    private const string WriteHangs = "the store does not finish a write: reads are answered, and changes wait";

    private static readonly TimeSpan ProbeInterval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly StoreReader _store;
    private readonly KeyValueStore _values;
    private readonly IReadOnlyList<FaultLog> _fileFaults;
    private readonly TimeProvider _time;
    private readonly Lock _lock = new();
    private volatile Task? _probe;
    private long _probeStarted;

    /// <param name="fileFaults">Those of the files that the node keeps beside the store.</param>
    internal StoreHealth(StoreReader store, KeyValueStore values, IReadOnlyList<FaultLog> fileFaults, TimeProvider time)
    {
        _store = store;
        _values = values;
        _fileFaults = fileFaults;
        _time = time;
    }

    /// <summary>
    /// Reads and writes the store, so that the findings are of this moment. If they are well, this node has everything
    /// that was written before the call.
    /// </summary>
    public async Task ProbeAsync()
    {
        await _store.RefreshAsync();
        if (!_store.IsAway)
        {
            await StartWriteIfDue().WaitAtMostAsync(Patience + TimeSpan.FromMilliseconds(10), _time);
        }
    }

    public IEnumerable<Finding> Findings()
    {
        yield return CheckReadsAndWrites();
        yield return _store.Current.WentBack
            ? Finding.Failure(HistoryCheck, "The store has gone back in time. Lost changes wait for an administrator.")
            : Finding.Well(HistoryCheck, "no loss waits for an administrator");

        var fileFaults = string.Join(' ', _fileFaults.Select(faults => faults.Description).OfType<string>());
        yield return fileFaults.Length > 0
            ? Finding.Failure("data folder", fileFaults)
            : Finding.Well("data folder", "the node's own files are written");
    }

    private Finding CheckReadsAndWrites()
    {
        var isWriteLate =
            _probe is { IsCompleted: false } && _time.GetElapsedTime(Volatile.Read(ref _probeStarted)) >= Patience;
        if (isWriteLate && !_store.IsAway)
        {
            return Finding.Failure(Check, WriteHangs) with { NotReady = WriteHangs };
        }

        if (_store.Fault is not { } fault)
        {
            return Finding.Well(Check, "it can be read and written");
        }

        var notReady = _store.IsTooOld
            ? "the store has been away for longer than Store.MaxStaleness: nothing is answered"
            : "the store fails: reads are answered from memory, and changes are refused";
        return Finding.Failure(Check, fault) with { NotReady = notReady };
    }

    /// <summary>Anyone may ask whether the server is ready, so one write serves all who ask for a while.</summary>
    private Task StartWriteIfDue()
    {
        lock (_lock)
        {
            if (_probe is null || (_probe.IsCompleted && _time.GetElapsedTime(_probeStarted) >= ProbeInterval))
            {
                var now = _time.GetUtcNow().ToString("s", CultureInfo.InvariantCulture);
                Volatile.Write(ref _probeStarted, _time.GetTimestamp());
                _probe = _values.WriteAsync([(ProbeTopic, 0, now)], needsLease: false);
            }

            return _probe;
        }
    }
}
