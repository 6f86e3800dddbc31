namespace PtsLdap.Storage.Nodes;

/// <summary>The lease on flushing. The sync's leader takes it if it serves Rx, and otherwise any node that does.</summary>
/// <remarks>
/// It is not the sync's lease, because a node without a directory must never hold that, and a node without the cell's
/// key must never hold this. Nor is it strict. Two nodes that flush do no harm, and none that flushes does. So every
/// node flushes while the lease cannot be renewed.
/// </remarks>
public sealed class FlushLease(SyncLease syncLease, StoreReader store, Cluster cluster, TimeProvider time)
    : StoredLease("flush-lease", cluster, time)
{
    private protected override bool HasPriority => syncLease.IsHeld;

    private protected override bool MayWork(bool isOurs, TimeSpan unchangedFor) =>
        isOurs || unchangedFor > Term || store.IsAway;
}
