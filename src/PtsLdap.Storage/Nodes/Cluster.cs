using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Tables;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage.Nodes;

/// <summary>
/// The nodes that share a database, and the lease that lets one of them, the leader, run the sync. On SQLite this node
/// is alone, and is always the leader.
/// </summary>
/// <remarks>
/// No clocks are compared. The leader raises a counter with each heartbeat. Another node takes the lease when it has
/// itself seen that counter stand still for a whole term.
/// </remarks>
public sealed partial class Cluster
{
    private const long NotRenewed = 0;

    private static readonly TimeSpan BeatInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Term = TimeSpan.FromSeconds(8);

    // The leader stops well before another node may start.
    private static readonly TimeSpan SafeTerm = TimeSpan.FromSeconds(6);

    private readonly CellStore _store;
    private readonly Database _database;
    private readonly TimeProvider _time;
    private readonly ILogger _log;

    // The leader's counter as this node last read it, and the timestamp at which it first read that value.
    private long _lastSeenCounter = -1;
    private long _counterSeenSince;

    // The timestamp at which the heartbeat that last renewed this node's lease began, or NotRenewed.
    private long _renewedAt;
    private long _heartbeatCount;
    private volatile bool _wantsLease;
    private volatile string? _fault;

    internal Cluster(CellStore store, Database database, string node, TimeProvider time, ILogger log)
    {
        _store = store;
        _database = database;
        _time = time;
        _log = log;
        Node = node;
    }

    public string Node { get; }

    public bool IsShared => _database.IsShared;

    /// <summary>How far this node's audit log has come. The journal is kept from there on.</summary>
    public long Audited { get; set; }

    public bool IsLeader
    {
        get
        {
            if (!IsShared)
            {
                return true;
            }

            var renewedAt = Volatile.Read(ref _renewedAt);
            var isLeaseFresh = renewedAt != NotRenewed && _time.GetElapsedTime(renewedAt) < SafeTerm;
            return isLeaseFresh && _store.Current.Leader == Node;
        }
    }

    /// <summary>Why the last heartbeat failed; null if it did not.</summary>
    internal string? Fault => _fault;

    /// <summary>How many heartbeats this process has written.</summary>
    internal long HeartbeatCount => Volatile.Read(ref _heartbeatCount);

    public IReadOnlyList<NodeInfo> Nodes()
    {
        var now = _time.GetUtcNow().UtcDateTime;
        var current = _store.Current;
        if (!IsShared)
        {
            return [new NodeInfo(Node, now, current.Version, Audited, IsLeader: true, IsAlive: true)];
        }

        var rows = _database.Read(context => context.Nodes.OrderBy(row => row.Name).ToList());
        var nodes = new List<NodeInfo>();
        foreach (var row in rows)
        {
            var isLeader = row.Name == current.Leader;
            var isAlive = now - row.Seen < 2 * Term;
            nodes.Add(new NodeInfo(row.Name, row.Seen, row.Version, row.Audited, isLeader, isAlive));
        }

        return nodes;
    }

    /// <summary>Stops keeping the journal for a node that is gone for good.</summary>
    public Task<Answer<bool>> ForgetAsync(string node, Origin origin)
    {
        var known = Nodes().FirstOrDefault(other => other.Name == node);
        return _store.Writer.SubmitAsync<bool>(batch =>
        {
            if (known is null)
            {
                return new Refusal(RefusalCode.NoEntry, "No node has this name.");
            }

            if (known.IsAlive)
            {
                return new Refusal(RefusalCode.BadArgument, "That node is running. Stop it first.");
            }

            batch.Note(new AuditEvent(JournalEvent.NodeForgotten, Before: new { Node = node, known.Audited }), origin);
            batch.Alongside(context => context.Nodes.Where(row => row.Name == node).ExecuteDelete());
            return true;
        });
    }

    /// <summary>Sends heartbeats, and renews or takes the lease, until stopped. It then gives the lease up.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        if (!IsShared)
        {
            await PauseAsync(Timeout.InfiniteTimeSpan, stopping);
            return;
        }

        while (!stopping.IsCancellationRequested)
        {
            await SendHeartbeatAsync(isLeaving: false);
            await PauseAsync(BeatInterval, stopping);
        }

        await SendHeartbeatAsync(isLeaving: true);
    }

    /// <summary>Runs some work whenever this node holds the lease, and cancels it when the lease is lost.</summary>
    public async Task LeadAsync(Func<CancellationToken, Task> work, CancellationToken stopping)
    {
        _wantsLease = true;
        while (true)
        {
            await WaitUntilAsync(isLeader: true, stopping);
            if (stopping.IsCancellationRequested)
            {
                return;
            }

            try
            {
                await WorkWhileLeaderAsync(work, stopping);
            }
            catch
            {
                // The next heartbeat gives the lease up, so that another node can do the work.
                _wantsLease = false;
                throw;
            }
        }
    }

    /// <summary>
    /// Whether the sync may write in this batch. The batch commits only if the lease has not moved since it began.
    /// </summary>
    internal bool HoldsLeaseFor(Batch batch) => !IsShared || batch.Start.Leader == Node;

    private async Task WorkWhileLeaderAsync(Func<CancellationToken, Task> work, CancellationToken stopping)
    {
        if (IsShared)
        {
            LogLeading(_log, Node);
        }

        using var term = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var working = work(term.Token);
        var leaseLost = WaitUntilAsync(isLeader: false, term.Token);
        await Task.WhenAny(working, leaseLost);
        await term.CancelAsync();
        await working;
        if (!stopping.IsCancellationRequested)
        {
            LogLeaseLost(_log, Node);
        }
    }

    /// <summary>Returns when <see cref="IsLeader"/> has the given value, or on cancellation.</summary>
    private async Task WaitUntilAsync(bool isLeader, CancellationToken cancellation)
    {
        var interval = IsShared ? BeatInterval / 10 : Timeout.InfiniteTimeSpan;
        while (IsLeader != isLeader && !cancellation.IsCancellationRequested)
        {
            await PauseAsync(interval, cancellation);
        }
    }

    /// <summary>Cancellation ends the pause, and throws nothing.</summary>
    private async Task PauseAsync(TimeSpan length, CancellationToken cancellation) =>
        await Task.Delay(length, _time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    /// <summary>A heartbeat does not depend on the cell's version, so no busy node can keep it out.</summary>
    private async Task SendHeartbeatAsync(bool isLeaving)
    {
        if (_store.IsAway)
        {
            return;
        }

        var startedAt = _time.GetTimestamp();
        bool holdsLease;
        try
        {
            holdsLease = await Task.Run(() => _database.Read(context => Beat(context, isLeaving)));
            _fault = null;
        }
        catch (StoreException fault)
        {
            if (Interlocked.Exchange(ref _fault, fault.Message) != fault.Message)
            {
                LogHeartbeatFault(_log, fault.Message);
            }

            return;
        }

        Interlocked.Increment(ref _heartbeatCount);
        Volatile.Write(ref _renewedAt, holdsLease ? startedAt : NotRenewed);
        if (holdsLease && _store.Current.Leader != Node)
        {
            await _store.RefreshAsync();
        }

        // Only a commit shows that the writer works again, and no caller may be sending any.
        if (_store.Writer.Fault is not null)
        {
            await _store.Writer.SubmitAsync<bool>(_ => true);
        }
    }

    /// <summary>Each statement commits by itself, so a node that is paused between two holds no lock.</summary>
    /// <returns>Whether this node holds the lease.</returns>
    private bool Beat(CellContext context, bool isLeaving)
    {
        context.Database.OpenConnection();
        var beat = new NodeRow(Node, Batch.Storable(_time.GetUtcNow()), _store.Current.Version, Audited);
        context.CommitDurably(() => WriteNodeRow(context, beat));
        return UpdateLease(context, isLeaving);
    }

    private static void WriteNodeRow(CellContext context, NodeRow beat)
    {
        var updatedRows = context
            .Nodes.Where(row => row.Name == beat.Name)
            .ExecuteUpdate(update =>
            {
                update.SetProperty(row => row.Seen, beat.Seen);
                update.SetProperty(row => row.Version, beat.Version);
                update.SetProperty(row => row.Audited, beat.Audited);
            });
        if (updatedRows == 0)
        {
            context.Rows.Insert([beat]);
        }
    }

    /// <summary>Takes, renews or gives up the lease, unless another node has just done so.</summary>
    /// <returns>Whether this node holds the lease.</returns>
    private bool UpdateLease(CellContext context, bool isLeaving)
    {
        var row = context.ReadCellRow();
        if (row.Beat != _lastSeenCounter)
        {
            _lastSeenCounter = row.Beat;
            _counterSeenSince = _time.GetTimestamp();
        }

        var isOurs = row.Leader == Node;
        var hasExpired = _time.GetElapsedTime(_counterSeenSince) > Term;
        var isAvailable = row.Leader is null || isOurs || hasExpired;
        var takesLease = _wantsLease && !isLeaving && isAvailable;
        if (!takesLease && !isOurs)
        {
            return false;
        }

        var leader = takesLease ? Node : null;
        var counter = row.Beat;
        var updatedRows = context
            .Cell.Where(lease => lease.Beat == counter)
            .ExecuteUpdate(cell =>
                cell.SetProperty(lease => lease.Leader, leader)
                    .SetProperty(lease => lease.Beat, lease => lease.Beat + 1)
            );
        return takesLease && updatedRows == 1;
    }

    [LoggerMessage(122, LogLevel.Error, "This node's heartbeat could not be written. {Cause}")]
    private static partial void LogHeartbeatFault(ILogger log, string cause);

    [LoggerMessage(120, LogLevel.Information, "This node, {Node}, now runs the sync.")]
    private static partial void LogLeading(ILogger log, string node);

    [LoggerMessage(121, LogLevel.Warning, "This node, {Node}, could not renew its lease, and has stopped the sync.")]
    private static partial void LogLeaseLost(ILogger log, string node);
}
