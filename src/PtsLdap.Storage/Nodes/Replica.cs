using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Tables;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage.Nodes;

/// <summary>This node's copy of the cell. The writer and the <see cref="Watcher"/> both move it on.</summary>
/// <param name="guard">Null for a command that works beside the servers.</param>
internal sealed partial class Replica(Snapshot start, Database database, StoreGuard? guard, ILogger log)
{
    // Beyond this many journal rows, loading the cell anew is quicker than replaying them.
    private const int MaxReplay = 50_000;

    private readonly Lock _replacing = new();
    private volatile State _state = new(start);

    // What the store holds after the commit that this process has sent last.
    private volatile Snapshot? _ownCommit;

    public Snapshot Current => _state.Snapshot;

    public ReadLease ReadLease { get; } = new(database);

    /// <inheritdoc cref="StoreGuard.RecentRowsAfter"/>
    public IEnumerable<JournalRow> RecentRowsAfter(long seq) => guard?.RecentRowsAfter(seq) ?? [];

    public Task NewerThan(long version)
    {
        var state = _state;
        return state.Snapshot.Version == version ? state.Replaced.Task : Task.CompletedTask;
    }

    /// <summary>
    /// The watcher may see this node's commit before the writer has its answer, and must know it as its own.
    /// </summary>
    public void Expect(Batch batch)
    {
        if (batch.HasRows)
        {
            _ownCommit = batch.Result;
        }
    }

    /// <summary>Makes this node's own commit current, unless the watcher's thread has read it first.</summary>
    public void Advance(Batch batch)
    {
        foreach (var row in batch.JournalRows)
        {
            guard?.Remember(row);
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
        while (true)
        {
            // The copy is read before the row, so that it is never newer than the row.
            var known = Current;
            var stored = context.ReadCellRow();
            if (known.IsAt(stored) || HasReachedMeanwhile(known, stored))
            {
                return;
            }

            var caughtUp = ReplayOrReload(context, known, stored);
            if (TryReplace(known, caughtUp))
            {
                return;
            }

            // The other thread has moved the copy meanwhile, but perhaps not as far.
        }
    }

    /// <summary>Catches up with rows that have been read under the lock on the cell's row.</summary>
    /// <returns>False if they do not lead to the stored version.</returns>
    public bool TryCatchUp(CellRow stored, List<JournalRow> rows)
    {
        while (true)
        {
            var known = Current;
            var newRows = rows.Where(row => row.Seq >= known.Version);
            if (
                Journal.ChangesIn(newRows, known.Position, stored.Position, (row, _) => guard?.Remember(row))
                is not { } changes
            )
            {
                return false;
            }

            if (known.IsAt(stored) || TryReplace(known, Replay(known, changes, stored)))
            {
                return true;
            }
        }
    }

    private static Snapshot Replay(Snapshot known, List<Change> changes, CellRow stored) =>
        Snapshot.Of(changes.Aggregate(known.Cell, (cell, change) => cell.Apply(change)), stored);

    /// <summary>A busy writer moves the copy on faster than the watcher could read the same rows.</summary>
    private bool HasReachedMeanwhile(Snapshot known, CellRow stored)
    {
        var current = Current;
        var hasMoved = current.Version > known.Version && stored.Version > known.Version;
        return current.IsAt(stored) || (hasMoved && current.Version > stored.Version);
    }

    private Snapshot ReplayOrReload(CellContext context, Snapshot known, CellRow stored)
    {
        var isWorthReplaying = stored.Version - known.Version <= MaxReplay;
        var changes = isWorthReplaying
            ? Journal.Changes(context, known.Position, stored.Position, (row, _) => guard?.Remember(row))
            : null;
        if (changes is not null)
        {
            return Replay(known, changes, stored);
        }

        // A load would take seconds, during which the node would count the store as away.
        if (_ownCommit is { } own && own.IsAt(stored) && own.Version > known.Version)
        {
            return own;
        }

        var loaded = guard?.Reload(known) ?? database.Load();
        LogReload(log, known.Version, stored.Version);
        return loaded;
    }

    private bool TryReplace(Snapshot expected, Snapshot next)
    {
        lock (_replacing)
        {
            if (!ReferenceEquals(Current, expected))
            {
                return false;
            }

            var isOwnCommit = next.Position.Stamp == _ownCommit?.Position.Stamp && next.Version > expected.Version;
            if (next.Position != expected.Position && !isOwnCommit)
            {
                ReadLease.NoteCommitOfOther(next.Version);
            }

            Replace(next);
            return true;
        }
    }

    /// <summary>The caller must hold <see cref="_replacing"/>.</summary>
    private void Replace(Snapshot next)
    {
        var old = _state;
        guard?.Remember(next);
        _state = new State(next);
        old.Replaced.SetResult();
    }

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
