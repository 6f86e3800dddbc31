using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Nodes;

/// <summary>The lease on flushing. The sync's leader takes it if it serves Rx, and otherwise any node that does.</summary>
/// <remarks>
/// It is not the sync's lease, because a node without a directory must never hold that, and a node without the cell's
/// key must never hold this. Nor is it strict. Two nodes that flush do no harm, and none that flushes does. So every
/// node flushes while the lease cannot be renewed.
/// </remarks>
public sealed class FlushLease(SyncLease syncLease, StoreReader store, Cluster cluster, TimeProvider time)
    : Lease(cluster, time)
{
    private const string Topic = "flush-lease";

    private static readonly LeaseState NeverTaken = new(Holder: null, Beat: 0);

    private protected override bool HasPriority => syncLease.IsHeld;

    private protected override bool MayWork(bool isOurs, TimeSpan unchangedFor) =>
        isOurs || unchangedFor > Term || store.IsAway;

    private protected override LeaseState Read(CellContext context)
    {
        var json = context.KeyValues.Where(row => row.Topic == Topic).Select(row => row.Value).SingleOrDefault();
        return JsonSerializer.Deserialize<LeaseState>(json ?? "null") ?? NeverTaken;
    }

    private protected override bool TryReplace(CellContext context, LeaseState read, LeaseState next)
    {
        var readJson = JsonSerializer.Serialize(read);
        var nextJson = JsonSerializer.Serialize(next);
        if (read != NeverTaken)
        {
            var rows = context.KeyValues.Where(row => row.Topic == Topic && row.Value == readJson);
            return rows.ExecuteUpdate(update => update.SetProperty(row => row.Value, nextJson)) == 1;
        }

        try
        {
            context.Add(new KeyValueRow(Topic, Item: 0, nextJson));
            return context.SaveChanges() == 1;
        }
        catch (DbUpdateException)
        {
            // Another node has inserted the row first.
            return false;
        }
    }
}
