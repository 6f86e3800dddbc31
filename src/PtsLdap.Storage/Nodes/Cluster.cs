using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage.Nodes;

/// <summary>The nodes that share a database, as their heartbeats describe them. On SQLite this node is alone.</summary>
/// <param name="node">This node's name.</param>
public sealed class Cluster(
    string node,
    StoreReader store,
    StoreWriter writer,
    Subscriptions subscriptions,
    Database database,
    TimeProvider time
)
{
    private static readonly TimeSpan SilentAfter = 2 * Lease.Term;

    public string Node => node;

    public bool IsShared => database.IsShared;

    public IReadOnlyList<NodeInfo> Nodes()
    {
        var now = time.GetUtcNow().UtcDateTime;
        var leader = IsShared ? store.Current.Leader : node;
        var rows = IsShared ? ReadRows() : [OwnRow()];
        return rows.ConvertAll(row => new NodeInfo(
            row.Name,
            row.Seen,
            row.Version,
            row.Audited,
            IsLeader: row.Name == leader,
            IsAlive: now - row.Seen < SilentAfter
        ));
    }

    public Answer<IReadOnlyList<NodeInfo>> NodesFor(Caller caller) =>
        store.ViewFor(caller).AuditorsOnly("see the nodes") ?? Answer.Of(Nodes());

    /// <summary>Stops keeping the journal for a node that is gone for good.</summary>
    public async Task<Answer<bool>> ForgetAsync(string name, Origin origin)
    {
        if (store.ViewFor(origin.Caller).AdministratorsOnly("forget a node") is { } denied)
        {
            return denied;
        }

        if (Nodes().FirstOrDefault(other => other.Name == name) is not { } known)
        {
            return new Refusal(RefusalCode.NoEntry, "No node has this name.");
        }

        if (known.IsAlive)
        {
            return new Refusal(RefusalCode.BadArgument, "That node is running. Stop it first.");
        }

        return await writer.SubmitAsync<bool>(origin, batch =>
        {
            batch.Note(new AuditEvent(JournalEvent.NodeForgotten, Before: new { Node = name, known.Audited }), origin);
            batch.Alongside(context => context.Nodes.Where(row => row.Name == name).ExecuteDelete());
            return true;
        });
    }

    /// <inheritdoc cref="Subscriptions.FirstRowNeeded"/>
    internal long FirstRowNeeded()
    {
        var others = IsShared ? ReadRows().Where(row => row.Name != node) : [];
        return Subscriptions.FirstRowNeeded(others.Append(OwnRow()).SelectMany(row => row.ReadPlaces()));
    }

    internal NodeRow OwnRow() =>
        new(
            node,
            Batch.Storable(time.GetUtcNow()),
            store.Current.Version,
            subscriptions.Audited,
            JsonSerializer.Serialize(subscriptions.Places())
        );

    private List<NodeRow> ReadRows() => database.Read(context => context.Nodes.OrderBy(row => row.Name).ToList());
}
