using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Nodes;

/// <summary>
/// The lease on the sync, whose holder is called the leader. It is strict. It stands in the cell's row, so a commit of
/// the sync fails if the lease has moved.
/// </summary>
public sealed class SyncLease(StoreReader store, Cluster cluster, TimeProvider time) : Lease(cluster, time)
{
    // The leader stops well before another node may start.
    private static readonly TimeSpan SafeTerm = TimeSpan.FromSeconds(6);

    private protected override bool MayWork(bool isOurs, TimeSpan unchangedFor) =>
        isOurs && unchangedFor < SafeTerm && store.Current.Leader == Holder;

    private protected override LeaseState Read(CellContext context)
    {
        var row = context.ReadCellRow();
        return new LeaseState(row.Leader, row.Beat);
    }

    private protected override bool TryReplace(CellContext context, LeaseState read, LeaseState next)
    {
        var updatedRows = context
            .Cell.Where(row => row.Beat == read.Beat)
            .ExecuteUpdate(update =>
                update.SetProperty(row => row.Leader, next.Holder).SetProperty(row => row.Beat, next.Beat)
            );
        return updatedRows == 1;
    }
}
