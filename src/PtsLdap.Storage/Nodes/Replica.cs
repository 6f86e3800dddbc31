using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;

namespace PtsLdap.Storage;

/// <summary>This node's copy of the cell, and the thread that keeps it up to date with other writers.</summary>
internal sealed partial class Replica : IDisposable
{
    // Beyond this many journal rows, loading the cell anew is quicker than replaying them.
    private const int MaxReplay = 50_000;

    private const long NotPolling = 0;

    private static readonly TimeSpan IdlePoll = TimeSpan.FromMilliseconds(500);

    private readonly Database _database;
    private readonly StoreGuard? _guard;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly Thread _thread;
    private readonly SemaphoreSlim _wakeUp = new(0);
    private readonly Lock _replacing = new();
    private volatile State _state;
    private volatile string? _fault;
    private volatile bool _stopping;
    private TaskCompletionSource? _nextPoll;

    // Only the watcher's thread uses this connection.
    private CellContext? _watcherContext;

    // The tick count at which the oldest unanswered poll began, or NotPolling.
    private long _pollingSince;

    // The timestamp at which the copy was last known to be up to date.
    private long _lastConfirmed;

    /// <param name="guard">Null for a command that works beside the servers.</param>
    public Replica(Database database, StoreGuard? guard, TimeProvider time, ILogger log)
    {
        _database = database;
        _guard = guard;
        _time = time;
        _log = log;
        _state = new State(guard?.LoadAtStart() ?? database.Load());
        _lastConfirmed = time.GetTimestamp();
        _thread = new Thread(Watch) { Name = "Store watcher", IsBackground = true };
        _thread.Start();
    }

    /// <summary>How long the database may take to tell its version before it counts as frozen.</summary>
    public static TimeSpan FrozenAfter { get; } = TimeSpan.FromSeconds(2);

    public Snapshot Current => _state.Snapshot;

    public string? Fault => _fault ?? (IsFrozen ? "The store does not answer." : null);

    public bool IsAway => _guard?.RefusesStore == true || (_database.IsShared && (_fault is not null || IsFrozen));

    /// <summary>Whether the database has been away for so long that the copy must not decide on access.</summary>
    public bool IsTooOld => IsAway && Age > _database.Settings.MaxStaleness;

    private TimeSpan Age => _time.GetElapsedTime(Volatile.Read(ref _lastConfirmed));

    private bool IsFrozen
    {
        get
        {
            var since = Volatile.Read(ref _pollingSince);
            return since != NotPolling && Environment.TickCount64 - since > FrozenAfter.TotalMilliseconds;
        }
    }

    public Task NewerThan(long version)
    {
        var state = _state;
        return state.Snapshot.Version == version ? state.Replaced.Task : Task.CompletedTask;
    }

    /// <summary>
    /// Waits until the copy holds everything that was committed before this call, unless the database is
    /// away. Callers who come together share one query.
    /// </summary>
    public async Task RefreshAsync()
    {
        var newPoll = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var waitingPoll = Interlocked.CompareExchange(ref _nextPoll, newPoll, null);
        if (waitingPoll is null)
        {
            _wakeUp.Release();
        }

        var polled = (waitingPoll ?? newPoll).Task;
        while (!polled.IsCompleted && !IsAway && !_stopping)
        {
            await polled.WaitAsync(FrozenAfter / 4).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Makes this node's own commit current, unless the watcher's thread has read it first.</summary>
    public void Advance(Batch batch)
    {
        foreach (var row in batch.JournalRows)
        {
            _guard?.Remember(row);
        }

        var committed = batch.Result;
        lock (_replacing)
        {
            if (Current.Version < committed.Version)
            {
                Replace(committed);
            }
        }
    }

    public void CatchUp(CellContext context)
    {
        // The copy is read before the row, so that it is never newer than the row.
        var known = Current;
        var stored = context.Cell.Single();
        CatchUp(context, known, stored);
    }

    public void Dispose()
    {
        _stopping = true;
        _wakeUp.Release();
        _thread.Join();
        _guard?.Dispose();
    }

    private void CatchUp(CellContext context, Snapshot known, CellRow stored)
    {
        while (stored.Mark != known.Mark || stored.Leader != known.Leader)
        {
            var next = ReplayOrReload(context, known, stored);
            if (TryReplace(known, next))
            {
                return;
            }

            // The other thread has moved the copy meanwhile, but perhaps not as far.
            known = Current;
            stored = context.Cell.Single();
        }
    }

    private Snapshot ReplayOrReload(CellContext context, Snapshot known, CellRow stored)
    {
        var isWorthReplaying = stored.Version - known.Version <= MaxReplay;
        var changes = isWorthReplaying
            ? Journal.Changes(context, known.Mark, stored.Mark, row => _guard?.Remember(row))
            : null;
        if (changes is null)
        {
            var loaded = _guard?.Reload(known) ?? _database.Load();
            LogReload(_log, known.Version, stored.Version);
            return loaded;
        }

        var cell = known.Cell;
        foreach (var change in changes)
        {
            cell = cell.Apply(change);
        }

        return Snapshot.Of(cell, stored);
    }

    private bool TryReplace(Snapshot expected, Snapshot next)
    {
        lock (_replacing)
        {
            if (!ReferenceEquals(Current, expected))
            {
                return false;
            }

            Replace(next);
            return true;
        }
    }

    /// <summary>The caller must hold <see cref="_replacing"/>.</summary>
    private void Replace(Snapshot next)
    {
        var old = _state;
        _guard?.Remember(next);
        _state = new State(next);
        old.Replaced.SetResult();
    }

    private void Watch()
    {
        while (!_stopping)
        {
            _wakeUp.Wait(IdlePoll);
            var awaitedPoll = Interlocked.Exchange(ref _nextPoll, null);

            var usesOldConnection = _watcherContext is not null;
            var fault = TryPoll();
            if (fault is not null && usesOldConnection)
            {
                // The database may only have closed the connection, in a restart that is over.
                fault = TryPoll();
            }

            if (fault is not null)
            {
                NoteFault(fault);
            }

            awaitedPoll?.SetResult();
        }

        _watcherContext?.Dispose();
    }

    /// <summary>Reads the stored version, and catches up with it.</summary>
    /// <returns>The fault, or null if the poll worked.</returns>
    private Exception? TryPoll()
    {
        try
        {
            Interlocked.CompareExchange(ref _pollingSince, Environment.TickCount64, NotPolling);
            if (_watcherContext is null)
            {
                _watcherContext = _database.Connect();
                _watcherContext.Database.OpenConnection();
            }

            var known = Current;
            var askedAt = _time.GetTimestamp();
            var stored = _watcherContext.ReadCellRow();
            Volatile.Write(ref _pollingSince, NotPolling);
            CatchUp(_watcherContext, known, stored);
            Volatile.Write(ref _lastConfirmed, askedAt);
            _guard?.RefusesStore = false;

            var previousFault = Interlocked.Exchange(ref _fault, null);
            if (previousFault is not null)
            {
                LogBack(_log);
            }

            return null;
        }
        catch (Exception fault)
        {
            _watcherContext?.Dispose();
            _watcherContext = null;
            return fault;
        }
    }

    /// <summary>Logs a fault unless it repeats the last one. Only an unexpected fault gets a stack trace.</summary>
    private void NoteFault(Exception fault)
    {
        var message = (fault as StoreException ?? StoreException.From(fault)).Message;
        var previousFault = Interlocked.Exchange(ref _fault, message);
        if (previousFault != message)
        {
            LogAway(_log, message, fault is StoreException || StoreException.IsFault(fault) ? null : fault);
        }
    }

    [LoggerMessage(
        103,
        LogLevel.Error,
        "Reads go on from memory, and changes are refused, until the store answers again. {Cause}"
    )]
    private static partial void LogAway(ILogger log, string cause, Exception? exception);

    [LoggerMessage(104, LogLevel.Information, "The store answers again.")]
    private static partial void LogBack(ILogger log);

    [LoggerMessage(
        105,
        LogLevel.Warning,
        "The cell is loaded anew: this node has version {Known} and the store {Stored}, "
            + "after an import, a restore or a long gap."
    )]
    private static partial void LogReload(ILogger log, long known, long stored);

    private sealed record State(Snapshot Snapshot)
    {
        public TaskCompletionSource Replaced { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
