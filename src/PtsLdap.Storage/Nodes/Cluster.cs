using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;

namespace PtsLdap.Storage;

/// <param name="Seen">Its last heartbeat, by its own clock.</param>
/// <param name="Audited">How far its audit log has come.</param>
public sealed record NodeInfo(string Name, DateTime Seen, long Version, long Audited, bool IsLeader, bool IsAlive);

/// <summary>The nodes that share a database, and the lease that lets one of them run the sync. On SQLite this node is alone, and always leads.</summary>
/// <remarks>No clocks are compared: the holder counts up, and another node takes over when it has itself seen the count stand still for a whole term.</remarks>
public sealed partial class Cluster
{
    private static readonly TimeSpan BeatInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Term = TimeSpan.FromSeconds(8);

    // The holder stops well before another may start.
    private static readonly TimeSpan SafeTerm = TimeSpan.FromSeconds(6);

    private readonly CellStore _store;
    private readonly Database _database;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private (long Beat, long At) _watched = (-1, 0);
    private long _renewed;
    private volatile bool _wanted;

    internal Cluster(CellStore store, Database database, string node, TimeProvider time, ILogger log) =>
        (_store, _database, Node, _time, _log) = (store, database, node, time, log);

    public string Node { get; }

    public bool IsShared => _database.IsShared;

    /// <summary>How far this node's audit log has come. The journal is kept from there on.</summary>
    public long Audited { get; set; }

    public bool IsLeader =>
        !IsShared
        || (
            Volatile.Read(ref _renewed) is not 0 and var at
            && _time.GetElapsedTime(at) < SafeTerm
            && _store.Current.Leader == Node
        );

    public IReadOnlyList<NodeInfo> Nodes()
    {
        var (now, current) = (_time.GetUtcNow().UtcDateTime, _store.Current);
        return !IsShared
            ? [new NodeInfo(Node, now, current.Version, Audited, IsLeader: true, IsAlive: true)]
            :
            [
                .. _database
                    .Read(context => context.Nodes.OrderBy(row => row.Name).ToList())
                    .Select(row => new NodeInfo(
                        row.Name,
                        row.Seen,
                        row.Version,
                        row.Audited,
                        row.Name == current.Leader,
                        now - row.Seen < 2 * Term
                    )),
            ];
    }

    /// <summary>Stops keeping the journal for a node that is gone for good.</summary>
    public Task<Answer<bool>> ForgetAsync(string node, Origin origin)
    {
        var known = Nodes().FirstOrDefault(other => other.Name == node);
        return _store.Writer.SubmitAsync<bool>(batch =>
        {
            if (known is not { IsAlive: false })
            {
                return new Refusal(
                    known is null ? RefusalCode.NoEntry : RefusalCode.BadArgument,
                    known is null ? "No node has this name." : "That node is running. Stop it first."
                );
            }

            batch.Note(new Remark(JournalEvent.NodeForgotten, Before: new { Node = node, known.Audited }), origin);
            batch.Alongside(context => context.Nodes.Where(row => row.Name == node).ExecuteDelete());
            return true;
        });
    }

    /// <summary>Sends heartbeats, and renews or takes the lease, until stopped.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            if (IsShared)
            {
                await BeatAsync(leaving: false).ConfigureAwait(false);
            }

            await Task.Delay(IsShared ? BeatInterval : Timeout.InfiniteTimeSpan, _time, stopping)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        if (IsShared)
        {
            await BeatAsync(leaving: true).ConfigureAwait(false);
        }
    }

    /// <summary>Runs some work whenever this node holds the lease, and cancels it when the lease is lost.</summary>
    public async Task LeadAsync(Func<CancellationToken, Task> work, CancellationToken stopping)
    {
        _wanted = true;
        while (await ChangeAsync(to: true, stopping).ConfigureAwait(false))
        {
            if (IsShared)
            {
                LogLeading(_log, Node);
            }

            using var term = CancellationTokenSource.CreateLinkedTokenSource(stopping);
            var working = work(term.Token);
            await Task.WhenAny(working, ChangeAsync(to: false, term.Token)).ConfigureAwait(false);
            await term.CancelAsync().ConfigureAwait(false);
            await working.ConfigureAwait(false);
            if (!stopping.IsCancellationRequested)
            {
                LogDeposed(_log, Node);
            }
        }
    }

    /// <summary>Whether the sync's writes in this batch are allowed. The batch commits only if the lease has not moved since it began.</summary>
    internal bool Leads(Batch batch) => !IsShared || batch.Start.Leader == Node;

    private async Task<bool> ChangeAsync(bool to, CancellationToken cancellation)
    {
        while (IsLeader != to && !cancellation.IsCancellationRequested)
        {
            await Task.Delay(IsShared ? BeatInterval / 10 : Timeout.InfiniteTimeSpan, _time, cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return !cancellation.IsCancellationRequested;
    }

    private async Task BeatAsync(bool leaving)
    {
        var (started, holds) = (_time.GetTimestamp(), false);
        var beaten = await _store
            .Writer.SubmitAsync<bool>(batch =>
            {
                batch.Alongside(context =>
                {
                    context.Nodes.Where(row => row.Name == Node).ExecuteDelete();
                    context.Rows.Insert([new NodeRow(Node, batch.Time, batch.Start.Version, Audited)]);
                    holds = Contend(context, leaving);
                });
                return true;
            })
            .ConfigureAwait(false);
        if (beaten.Refusal is not null)
        {
            return;
        }

        Volatile.Write(ref _renewed, holds ? started : 0);
        if (holds && _store.Current.Leader != Node)
        {
            await _store.RefreshAsync().ConfigureAwait(false);
        }
    }

    /// <summary>Runs with the cell's row locked.</summary>
    private bool Contend(CellContext context, bool leaving)
    {
        var row = context.ReadCellRow();
        if (row.Beat != _watched.Beat)
        {
            _watched = (row.Beat, _time.GetTimestamp());
        }

        var takes =
            _wanted
            && !leaving
            && (row.Leader is null || row.Leader == Node || _time.GetElapsedTime(_watched.At) > Term);
        var leader = takes ? Node : null;
        if (takes || row.Leader == Node)
        {
            context.Cell.ExecuteUpdate(cell =>
                cell.SetProperty(lease => lease.Leader, leader)
                    .SetProperty(lease => lease.Beat, lease => lease.Beat + 1)
            );
        }

        return takes;
    }

    [LoggerMessage(120, LogLevel.Information, "This node, {Node}, now runs the sync.")]
    private static partial void LogLeading(ILogger log, string node);

    [LoggerMessage(121, LogLevel.Warning, "This node, {Node}, could not renew its lease, and has stopped the sync.")]
    private static partial void LogDeposed(ILogger log, string node);
}
