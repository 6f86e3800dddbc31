namespace PtsLdap.Storage.Hosting;

/// <summary>
/// Sends this node's heartbeats, which also take and renew the lease. A restart is safe, because a lease that is not
/// renewed runs out, and each heartbeat reads the lease anew.
/// </summary>
internal sealed class HeartbeatService(CellStoreLoader loader, TimeProvider time, ILoggerFactory logs)
    : SupervisedWorker("node heartbeat", time, logs.CreateLogger("Store"))
{
    private long _heartbeatsAtStart;

    protected override Task RunAsync(bool isRestart, CancellationToken stopping)
    {
        _heartbeatsAtStart = loader.Store.Cluster.HeartbeatCount;
        return loader.Store.Cluster.RunAsync(stopping);
    }

    protected override bool HasRecovered() => loader.Store.Cluster.HeartbeatCount > _heartbeatsAtStart;
}
