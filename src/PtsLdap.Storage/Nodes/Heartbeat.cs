using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Nodes;

/// <summary>
/// Tells the other nodes that this one lives, and how far it has come, and renews its leases. A heartbeat does not
/// depend on the cell's version, so no busy node can keep it out.
/// </summary>
public sealed class Heartbeat(
    StoreReader store,
    StoreWriter writer,
    Cluster cluster,
    IEnumerable<Lease> leases,
    Database database,
    TimeProvider time,
    ILogger log
) : Worker("node heartbeat", TimeSpan.FromSeconds(1), time, log)
{
    protected override async Task WorkAsync(CancellationToken stopping)
    {
        try
        {
            Beat(isLeaving: false);
        }
        finally
        {
            // Only a commit shows whether the writer works, and no caller may be sending any.
            if (store.Fault is not null || Fault is not null)
            {
                await writer.CommitAsync();
            }
        }

        if (leases.OfType<SyncLease>().Any(lease => lease.Holder != store.Current.Leader))
        {
            await store.RefreshAsync();
        }
    }

    /// <summary>Another node can then take the leases at once.</summary>
    protected override Task FinishAsync() => Task.Run(() => Beat(isLeaving: true));

    /// <summary>The others take a silent node for one that may give old answers.</summary>
    protected override bool TakesNodeOutOfService(Exception fault) => !store.IsAway;

    private static void Write(CellContext context, NodeRow beat)
    {
        var updatedRows = context
            .Nodes.Where(row => row.Name == beat.Name)
            .ExecuteUpdate(update =>
            {
                update.SetProperty(row => row.Seen, beat.Seen);
                update.SetProperty(row => row.Version, beat.Version);
                update.SetProperty(row => row.Audited, beat.Audited);
                update.SetProperty(row => row.Subscriptions, beat.Subscriptions);
            });
        if (updatedRows == 0)
        {
            context.Rows.Insert([beat]);
        }
    }

    /// <summary>Each statement commits by itself, so a node that is paused between two holds no lock.</summary>
    private void Beat(bool isLeaving)
    {
        if (store.IsAway)
        {
            return;
        }

        database.Run(
            context =>
            {
                context.Database.OpenConnection();
                context.CommitDurably(() => Write(context, cluster.OwnRow()));
                foreach (var lease in leases)
                {
                    lease.Update(context, isLeaving);
                }
            },
            longTimeout: false
        );
    }
}
