using PtsLdap.Storage;
using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Sync.Running.Leading;

/// <summary>
/// Runs the workers while this node is the leader, and takes each request to whichever node is the leader. The leader
/// is the node that holds the store's lease, and its term lasts until it loses the lease or stops.
/// </summary>
/// <param name="account">Null if there is no directory.</param>
internal sealed class SyncLeadership(CellStore store, ServiceAccount? account, TimeProvider time, ILogger log)
{
    private readonly LeaderRequestQueue _queue = new(store, time);
    private volatile WorkerSet? _runningWorkers;

    /// <summary>The workers of the current term, or null if this node is not the leader.</summary>
    public WorkerSet? RunningWorkers => _runningWorkers;

    /// <summary>The status of the workers on this node. It has no directions if this node is not the leader.</summary>
    public SyncStatus LocalStatus => _runningWorkers?.Status() ?? new SyncStatus([]);

    /// <summary>Creates workers, and does not start them.</summary>
    public WorkerSet CreateWorkers() => new(store, account, time, log);

    /// <summary>Leads whenever this node holds the lease, until it is stopped.</summary>
    public Task RunAsync(CancellationToken stopping) =>
        store.Cluster.LeadAsync(term => LeadForOneTermAsync(term, stopping), stopping);

    public Task<SyncStatus> SendToLeaderAsync(LeaderRequest request, CancellationToken cancellation)
    {
        if (_runningWorkers is { } workers)
        {
            return workers.CarryOutAsync(request, cancellation);
        }

        var anotherNodeCanLead = account is not null && store.Cluster.IsShared;
        return anotherNodeCanLead ? _queue.SendAsync(request, cancellation) : Task.FromResult(LocalStatus);
    }

    private async Task LeadForOneTermAsync(CancellationToken term, CancellationToken stopping)
    {
        // Another node may have led since this node's last term, so new workers begin from what is stored.
        var workers = CreateWorkers();
        _runningWorkers = workers;

        try
        {
            await RunTogetherAsync(workers, term);
        }
        finally
        {
            _runningWorkers = null;
        }

        // This node may have lost the lease because it was paused. One of its writes may then have reached the
        // directory late, so the next leader should compare everything.
        var lostLease = !stopping.IsCancellationRequested;
        if (lostLease)
        {
            await _queue.PostAsync(LeaderRequest.FullRun).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Ends all tasks when one ends, so that a fault does not stay hidden until the term is over.</summary>
    private async Task RunTogetherAsync(WorkerSet workers, CancellationToken term)
    {
        using var together = CancellationTokenSource.CreateLinkedTokenSource(term);
        var tasks = workers.Start(together.Token);
        if (store.Cluster.IsShared)
        {
            tasks.Add(Task.Run(() => ServeOtherNodesAsync(workers, together.Token), CancellationToken.None));
        }

        await Task.WhenAny(tasks);
        await together.CancelAsync();
        await Task.WhenAll(tasks);
    }

    private Task ServeOtherNodesAsync(WorkerSet workers, CancellationToken term) =>
        _queue.ServeAsync(request => workers.CarryOutAsync(request, term), term);
}
