using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;

namespace PtsLdap.Storage;

/// <summary>This node's copy of the cell, and the thread that keeps it up with what others write.</summary>
internal sealed partial class Replica : IDisposable
{
    // Beyond this many journal rows, loading the cell anew is quicker than replaying them.
    private const int MaxReplay = 50_000;

    private static readonly TimeSpan IdlePoll = TimeSpan.FromMilliseconds(500);

    private readonly Database _database;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly Thread _thread;
    private readonly SemaphoreSlim _asked = new(0);
    private readonly Lock _showing = new();
    private volatile State _state;
    private volatile string? _fault;
    private volatile bool _stopping;
    private TaskCompletionSource? _nextLook;
    private long _lookingSince;
    private long _lastSeen;

    public Replica(Database database, Snapshot start, TimeProvider time, ILogger log)
    {
        (_database, _time, _log, _state, _lastSeen) = (database, time, log, new State(start), time.GetTimestamp());
        _thread = new Thread(Watch) { Name = "Store watcher", IsBackground = true };
        _thread.Start();
    }

    /// <summary>How long the database may take to tell its version before it counts as frozen.</summary>
    public static TimeSpan Patience { get; } = TimeSpan.FromSeconds(2);

    public Snapshot Current => _state.Snapshot;

    public string? Fault => _fault ?? (IsFrozen ? "The store does not answer." : null);

    public bool IsAway => _database.IsShared && (_fault is not null || IsFrozen);

    /// <summary>Whether the database has been away for so long that the copy must no longer decide who may read what.</summary>
    public bool IsTooOld =>
        IsAway && _time.GetElapsedTime(Volatile.Read(ref _lastSeen)) > _database.Settings.MaxStaleness;

    private bool IsFrozen =>
        Volatile.Read(ref _lookingSince) is not 0 and var since
        && Environment.TickCount64 - since > Patience.TotalMilliseconds;

    public Task NewerThan(long version) =>
        _state is var state && state.Snapshot.Version == version ? state.Replaced.Task : Task.CompletedTask;

    /// <summary>
    /// Waits until the copy holds everything that was committed before this call, unless the database is
    /// away. Callers who come together share one query.
    /// </summary>
    public async Task RefreshAsync()
    {
        var mine = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var look = Interlocked.CompareExchange(ref _nextLook, mine, null) ?? mine;
        if (look == mine)
        {
            _asked.Release();
        }

        while (!look.Task.IsCompleted && !IsAway && !_stopping)
        {
            await look.Task.WaitAsync(Patience / 4).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Shows what this node has just committed, unless the watcher has seen it first.</summary>
    public void Advance(Snapshot committed) => Show(committed, current => current.Version < committed.Version);

    public void CatchUp(CellContext context)
    {
        var known = Current;
        CatchUp(context, known, context.Cell.Single());
    }

    public void Dispose()
    {
        _stopping = true;
        _asked.Release();
        _thread.Join();
    }

    private void CatchUp(CellContext context, Snapshot known, CellRow stored)
    {
        while (stored.Mark != known.Mark || stored.Leader != known.Leader)
        {
            var changes =
                stored.Version - known.Version <= MaxReplay ? Journal.Changes(context, known.Mark, stored.Mark) : null;
            var next = changes is null
                ? Reload(stored.Version)
                : new Snapshot(
                    changes.Aggregate(known.Cell, (cell, change) => cell.Apply(change)),
                    stored.Mark,
                    stored.Leader
                );
            if (Show(next, current => ReferenceEquals(current, known)))
            {
                return;
            }

            // The other thread has moved the copy meanwhile, but perhaps not as far.
            known = Current;
            stored = context.Cell.Single();
        }
    }

    private Snapshot Reload(long version)
    {
        LogReload(_log, Current.Version, version);
        return _database.Load();
    }

    private bool Show(Snapshot snapshot, Func<Snapshot, bool> replaces)
    {
        lock (_showing)
        {
            var old = _state;
            if (!replaces(old.Snapshot))
            {
                return false;
            }

            _state = new State(snapshot);
            old.Replaced.SetResult();
            return true;
        }
    }

    private void Watch()
    {
        CellContext? context = null;
        while (!_stopping)
        {
            _asked.Wait(IdlePoll);
            var look = Interlocked.Exchange(ref _nextLook, null);

            // A connection that was open may merely have been closed, by a restart that is over.
            if (!TryLook(ref context, isLastTry: context is null))
            {
                TryLook(ref context, isLastTry: true);
            }

            look?.SetResult();
        }

        context?.Dispose();
    }

    /// <summary>False if it failed, and that has not been reported.</summary>
    private bool TryLook(ref CellContext? context, bool isLastTry)
    {
        try
        {
            Interlocked.CompareExchange(ref _lookingSince, Environment.TickCount64, 0);
            if (context is null)
            {
                context = _database.Connect();
                context.Database.OpenConnection();
            }

            var (known, asked) = (Current, _time.GetTimestamp());
            var stored = context.ReadCellRow();
            Volatile.Write(ref _lookingSince, 0);
            CatchUp(context, known, stored);
            Volatile.Write(ref _lastSeen, asked);
            if (Interlocked.Exchange(ref _fault, null) is not null)
            {
                LogBack(_log);
            }

            return true;
        }
        catch (Exception fault)
        {
            context?.Dispose();
            context = null;
            if (
                isLastTry
                && StoreException.From(fault).Message is var message
                && Interlocked.Exchange(ref _fault, message) != message
            )
            {
                LogAway(_log, message, StoreException.IsFault(fault) ? null : fault);
            }

            return isLastTry;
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
        "The cell is loaded anew: this node has version {Known} and the store {Stored}, after an import, a restore or a long gap."
    )]
    private static partial void LogReload(ILogger log, long known, long stored);

    private sealed record State(Snapshot Snapshot)
    {
        public TaskCompletionSource Replaced { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
