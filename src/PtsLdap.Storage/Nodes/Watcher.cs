using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Nodes;

/// <summary>
/// The thread that keeps the replica up to date with other writers, and knows whether the database is away.
/// </summary>
internal sealed class Watcher : IDisposable
{
    private static readonly TimeSpan IdlePoll = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan StallCheckInterval = TimeSpan.FromMilliseconds(100);

    // This is longer than a connection takes to fail. The start waits for a database that is only slow.
    private static readonly TimeSpan LongestWaitAtStart = TimeSpan.FromSeconds(12);

    private readonly Database _database;
    private readonly Replica _replica;
    private readonly StoreGuard? _guard;
    private readonly TimeProvider _time;
    private readonly FaultLog _faults;
    private readonly Thread _thread;
    private readonly Signal _wakeUp;
    private readonly StallClock _stall;
    private readonly TaskCompletionSource<StoreException?> _firstPoll = new();

    private volatile bool _stopping;
    private TaskCompletionSource? _nextPoll;

    // Only the watcher's thread uses these.
    private CellContext? _context;
    private bool _isSchemaChecked;

    // The timestamp at which the replica was last known to be up to date.
    private long _lastConfirmed;

    /// <param name="ageOfLocalCopy">Null if the replica has just been loaded from the database.</param>
    public Watcher(
        Database database,
        Replica replica,
        StoreGuard? guard,
        TimeSpan? ageOfLocalCopy,
        TimeProvider time,
        ILogger log
    )
    {
        _database = database;
        _replica = replica;
        _guard = guard;
        _time = time;
        _wakeUp = new Signal(database.Time);
        _stall = new StallClock(FrozenAfter, database.Time);
        _faults = new FaultLog(
            log,
            "Reads go on from memory, and changes are refused, until the store answers again.",
            "The store answers again."
        );
        _isSchemaChecked = ageOfLocalCopy is null;
        _lastConfirmed =
            time.GetTimestamp() - (long)(ageOfLocalCopy.GetValueOrDefault().TotalSeconds * time.TimestampFrequency);
        _thread = new Thread(Watch) { Name = "Store watcher", IsBackground = true };
        _thread.Start();
    }

    /// <summary>How long the database may take to bring the replica up to date before it counts as frozen.</summary>
    public static TimeSpan FrozenAfter { get; } = TimeSpan.FromSeconds(2);

    public string? Fault =>
        _faults.Cause
        ?? (_stall.HasStalled ? "The store does not answer, or the cell is still being loaded anew." : null);

    public bool IsAway => _guard?.RefusesStore == true || (_database.IsShared && Fault is not null);

    /// <summary>Whether the database has been away for so long that the replica must not decide on access.</summary>
    public bool IsTooOld => IsAway && Age > _database.Settings.MaxStaleness;

    /// <summary>For how long the replica has not been known to be up to date.</summary>
    public TimeSpan Age => _time.GetElapsedTime(Volatile.Read(ref _lastConfirmed));

    /// <summary>
    /// After a start from the local copy, waits until that is up to date, or the database has proved to be away.
    /// </summary>
    /// <exception cref="StoreException">
    /// The store must not be served, or it is away and the copy is too old.
    /// </exception>
    public void AwaitFirstPoll()
    {
        _wakeUp.Raise();
        var isCopyUsable = Age + LongestWaitAtStart < _database.Settings.MaxStaleness;
        _firstPoll
            .Task.WaitAtMostAsync(isCopyUsable ? LongestWaitAtStart : Timeout.InfiniteTimeSpan, _database.Time)
            .Wait();
        if (!_firstPoll.Task.IsCompleted)
        {
            _faults.Note(Fault ?? "The store does not answer.");
            return;
        }

        // A refusal of our own, such as that of a later schema, has no cause in a driver.
        if (_firstPoll.Task.Result is { } fault && (fault.InnerException is null || IsTooOld))
        {
            throw fault;
        }
    }

    /// <summary>
    /// Waits until the replica holds everything that was committed before this call, unless the database is
    /// away. Callers who come together share one query.
    /// </summary>
    public async Task RefreshAsync()
    {
        var newPoll = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var waitingPoll = Interlocked.CompareExchange(ref _nextPoll, newPoll, null);
        if (waitingPoll is null)
        {
            _wakeUp.Raise();
        }

        var polled = (waitingPoll ?? newPoll).Task;
        while (!polled.IsCompleted && !IsAway && !_stopping)
        {
            await polled.WaitAtMostAsync(StallCheckInterval, _database.Time);
        }
    }

    /// <summary>A query that has stalled is left behind. It only reads, or writes within a transaction.</summary>
    public void Dispose()
    {
        _stopping = true;
        _wakeUp.Raise();
        _thread.Join(_database.IsShared ? FrozenAfter : Timeout.InfiniteTimeSpan);
        _replica.ReadLease.Close();
        _stall.Dispose();
    }

    private void Watch()
    {
        while (true)
        {
            _wakeUp.Wait(_replica.ReadLease.IsClaimed && _faults.Cause is null ? ReadLease.PollInterval : IdlePoll);
            if (_stopping)
            {
                break;
            }

            var awaitedPoll = Interlocked.Exchange(ref _nextPoll, null);
            var usesOldConnection = _context is not null;
            var fault = TryPoll();
            if (fault is not null && usesOldConnection)
            {
                // The database may only have closed the connection, in a restart that is over.
                fault = TryPoll();
            }

            if (fault is not null)
            {
                StoreException.NoteIn(_faults, fault);
            }

            _firstPoll.TrySetResult(fault is null ? null : StoreException.From(fault));
            awaitedPoll?.SetResult();
        }

        _context?.DisposeQuietly();
    }

    /// <summary>Reads the stored version, and catches up with it.</summary>
    /// <returns>The fault, or null if the poll worked.</returns>
    private Exception? TryPoll()
    {
        try
        {
            _stall.Start();
            if (!_isSchemaChecked)
            {
                _database.Prepare(mayCreate: _replica.Current.Version == 0);
                _isSchemaChecked = true;
            }

            var askedAt = _time.GetTimestamp();
            _context ??= _database.OpenLasting();
            _replica.ReadLease.Poll(_context, CatchUp);
            Volatile.Write(ref _lastConfirmed, askedAt);
            _guard?.RefusesStore = false;
            _stall.Stop();

            _faults.Clear();

            return null;
        }
        catch (Exception fault)
        {
            _context?.DisposeQuietly();
            _context = null;
            return fault;
        }
    }

    private long CatchUp()
    {
        _replica.CatchUp(_context!);
        return _replica.Current.Version;
    }
}
