using PtsLdap.Storage.Nodes;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage;

/// <summary>Reads the cell from this node's memory. Any thread may use it.</summary>
public sealed class StoreReader
{
    private static readonly Refusal TooOld = new(
        RefusalCode.Unavailable,
        "The store has been unavailable for longer than Store.MaxStaleness, so this node has stopped answering reads."
    );

    private readonly Replica _replica;
    private readonly Watcher _watcher;
    private readonly WriterThread _writer;
    private readonly ExpiredView _expiredView;
    private volatile Snapshot? _latestOnEveryNode;

    internal StoreReader(Replica replica, Watcher watcher, WriterThread writer, Policy policy, TimeProvider time)
    {
        _replica = replica;
        _watcher = watcher;
        _writer = writer;
        _expiredView = new ExpiredView(time);
        Policy = policy;
    }

    public Policy Policy { get; internal set; }

    /// <summary>What has been committed. To decide on access, use <see cref="CellNow"/>.</summary>
    public Snapshot Current => _replica.Current;

    /// <summary>The current cell, without the memberships that have reached their end and are yet to be removed.</summary>
    public Cell CellNow => _expiredView.Of(Current.Cell);

    /// <summary>Why the database could not be read, or written, at the last attempt; null if it could.</summary>
    public string? Fault => _writer.Fault;

    /// <summary>Whether a shared database cannot be reached, so that reads come from what was last seen.</summary>
    public bool IsAway => _watcher.IsAway;

    /// <summary>Whether a read may skip <see cref="PrepareReadAsync"/>, because no other node can be ahead of this one.</summary>
    public bool CanReadAtOnce => _replica.ReadLease.AllowsRead();

    internal bool IsTooOld => _watcher.IsTooOld;

    /// <summary>The rows after one that this node still has in memory. They need no database, which may have lost them.</summary>
    internal List<JournalRecord> RecentRows(long after, long through) =>
        [.. _replica.RecentRowsAfter(after).TakeWhile(row => row.Seq <= through).Select(Journal.ToRecord)];

    /// <summary>Like <see cref="Journal.ChangesWithActors"/>, from memory. It also gives null if the rows are not there.</summary>
    public List<(string Actor, Change Change)>? RecentChanges(JournalPosition from, JournalPosition to)
    {
        var rows = _replica.RecentRowsAfter(from.Version - 1).TakeWhile(row => row.Seq <= to.Version);
        return Journal.ChangesWithActorsIn(rows, from, to);
    }

    public CellView ViewFor(Caller caller) => new(CellNow, Policy, caller);

    /// <summary>Completes when the current version differs from the given one. It may complete earlier.</summary>
    public Task NewerThan(long version) => _replica.NewerThan(version);

    /// <summary>
    /// Waits until this node has everything that was committed before this call, or has found that the database
    /// cannot be reached.
    /// </summary>
    public Task RefreshAsync() => _watcher.RefreshAsync();

    /// <summary>
    /// The current snapshot, once no node that reaches the database can answer without it. Whoever tells others to ask again
    /// must use this. It may block for half a second.
    /// </summary>
    public Snapshot CurrentOnEveryNode()
    {
        var current = Current;
        if (current.Position != _latestOnEveryNode?.Position && !IsAway)
        {
            _replica.ReadLease.WaitForHolders(current.Version);
            _latestOnEveryNode = current;
        }

        return current;
    }

    /// <summary>Rx and HTTP call this before each read, so that the read sees every change that any node has acknowledged.</summary>
    /// <returns>Null if the read may go on.</returns>
    public async ValueTask<Refusal?> PrepareReadAsync()
    {
        if (!CanReadAtOnce && !IsAway)
        {
            await RefreshAsync();
        }

        return IsTooOld ? TooOld : null;
    }
}
