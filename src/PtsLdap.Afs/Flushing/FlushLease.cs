using PtsLdap.Storage;
using PtsLdap.Storage.Flushing;

namespace PtsLdap.Afs.Flushing;

/// <summary>
/// Chooses the node that flushes: the leader of the sync if that serves Rx, and otherwise any node that does. The
/// node's report, written every few seconds, is its claim.
/// </summary>
/// <remarks>
/// This is not the sync's lease, because a node without a directory must never hold that, and a node without the cell's
/// key must never hold this. Nor need it be strict: if two nodes flush for a moment, nothing is harmed.
/// </remarks>
internal sealed class FlushLease(CellStore store, TimeProvider time)
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Term = TimeSpan.FromSeconds(6);

    private bool _hasClaimed;

    /// <summary>Waits until no other node flushes.</summary>
    public async Task AcquireAsync(CancellationToken stopping)
    {
        _hasClaimed = false;
        DateTime? lastReport = null;
        var readAt = time.GetTimestamp();
        while (!store.Cluster.IsLeader)
        {
            try
            {
                var report = store.FlushReports.ReadStored();
                if (report?.Node is null || report.Node == store.Cluster.Node)
                {
                    return;
                }

                // No clocks are compared: the claim ends when this node has seen it stand still for a whole term.
                if (report.Time != lastReport)
                {
                    lastReport = report.Time;
                    readAt = time.GetTimestamp();
                }
                else if (time.GetElapsedTime(readAt) > Term)
                {
                    return;
                }
            }
            catch (StoreException)
            {
                // While the store is away, no node can renew its claim.
                lastReport = null;
            }

            await Task.Delay(CheckInterval, time, stopping);
        }
    }

    /// <returns>False if another node has taken over.</returns>
    /// <exception cref="StoreException">The store cannot be used.</exception>
    public async Task<bool> RenewAsync(Func<FlushStatus> status)
    {
        if (!store.Cluster.IsShared)
        {
            return true;
        }

        if (_hasClaimed && !store.Cluster.IsLeader && IsClaimedByAnother())
        {
            _hasClaimed = false;
            return false;
        }

        await store.FlushReports.WriteAsync(status());
        _hasClaimed = true;
        return true;
    }

    /// <summary>Lets another node take over at once. If this fails, that takes a term longer.</summary>
    public async Task ReleaseAsync()
    {
        if (_hasClaimed)
        {
            var nobody = new FlushStatus(
                Node: null,
                time.GetUtcNow().UtcDateTime,
                Servers: [],
                Problems: [],
                Notes: []
            );
            await store.FlushReports.WriteAsync(nobody).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private bool IsClaimedByAnother() =>
        store.FlushReports.ReadStored()?.Node is { } node && node != store.Cluster.Node;
}
