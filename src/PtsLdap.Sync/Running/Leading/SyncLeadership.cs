using PtsLdap.Storage.Nodes;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Running.Leading;

/// <summary>
/// Runs the sync while this node is the leader, and takes each request to whichever node is the leader. A directory that
/// fails is no failure of this worker: the status of the sync reports that.
/// </summary>
public sealed partial class SyncLeadership(
    ConfiguredDirectory directory,
    SyncStore store,
    Cluster cluster,
    SyncLease lease,
    Subscriptions subscriptions,
    TimeProvider time,
    ILogger log
) : Worker("directory sync", CheckInterval, time, log)
{
    private const string NoLeaderError =
        "No node runs the sync just now. If one has died, another takes over within ten seconds.";

    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan StatusTimeout = TimeSpan.FromSeconds(3);

    private readonly LeaderRequestQueue _queue = new(store.KeyValues, time);
    private readonly TaskCompletionSource _firstTerm = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Subscription? _published = directory.IsPublishedTo
        ? subscriptions.Open(Subscription.Publish)
        : null;
    private volatile WorkerSet? _running;

    /// <summary>The status of the sync on this node. It has no directions if it is another node's turn.</summary>
    public SyncStatus LocalStatus
    {
        get
        {
            var status = _running?.Status() ?? (Fault is null ? new SyncStatus([]) : CreateWorkers().Status());
            return WithError(status, Fault);
        }
    }

    /// <summary>Asks the leader, through the store if it is another node. Without an answer, each direction shows an error.</summary>
    internal async Task<SyncStatus> StatusAsync(StatusFilter? filter, CancellationToken cancellation)
    {
        using var deadline = new CancellationTokenSource(StatusTimeout, Time);
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(cancellation, deadline.Token);
        try
        {
            return await SendAsync(new LeaderRequest { Filter = filter }, waiting.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return StatusWithoutLeader();
        }
        catch (StoreException fault)
        {
            return WithError(CreateWorkers().Status(), $"Its status is unknown. {fault.Message}");
        }
    }

    internal IReadOnlyList<PlanReport> Plan(bool ldif, CancellationToken cancellation) =>
        (_running ?? CreateWorkers()).Plan(ldif, cancellation);

    internal Task<SyncStatus> RunInFullAsync(CancellationToken cancellation) =>
        SendAsync(LeaderRequest.FullRun, cancellation);

    internal async Task<SyncStatus> SendAsync(LeaderRequest request, CancellationToken cancellation)
    {
        if (directory.Account is null)
        {
            return new SyncStatus([]);
        }

        if (!cluster.IsShared)
        {
            await _firstTerm.Task.WaitAsync(cancellation);
        }

        if (_running is { } workers)
        {
            return await CarryOutAsync(workers, request, cancellation);
        }

        return cluster.IsShared ? await _queue.SendAsync(request, cancellation) : StatusWithoutLeader();
    }

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        SyncCounters.Start();
        if (await lease.WorkIfHeldAsync(LeadAsync, stopping))
        {
            // This node may have lost the lease because it was paused. One of its writes may then have reached the
            // directory late, so the next leader should compare everything.
            LogLeaseLost(Log, cluster.Node);
            await _queue.PostAsync(LeaderRequest.FullRun).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static SyncStatus WithError(SyncStatus status, string? error) =>
        new([.. status.Directions.Select(direction => direction with { Error = error ?? direction.Error })]);

    private SyncStatus StatusWithoutLeader() => WithError(CreateWorkers().Status(), Fault ?? NoLeaderError);

    private WorkerSet CreateWorkers() => new(store, directory, lease, _published, Time, Log);

    private async Task<SyncStatus> CarryOutAsync(
        WorkerSet workers,
        LeaderRequest request,
        CancellationToken cancellation
    ) => WithError(await workers.CarryOutAsync(request, cancellation), Fault);

    private async Task LeadAsync(CancellationToken term)
    {
        // Another node may have led since this node's last term, so new workers begin from what is stored.
        var workers = CreateWorkers();
        var parts = workers.Parts();
        parts.Add(running => AwaitRecoveryAsync(workers, running));
        if (cluster.IsShared)
        {
            LogLeading(Log, cluster.Node);
            parts.Add(running => _queue.ServeAsync(request => CarryOutAsync(workers, request, running), running));
        }

        _running = workers;
        _firstTerm.TrySetResult();
        try
        {
            await Waiting.TogetherAsync(parts, term);
        }
        finally
        {
            _running = null;
            _published?.Reached = null;
        }
    }

    /// <summary>After a failure, the sync works again once each direction has ended a run.</summary>
    private async Task AwaitRecoveryAsync(WorkerSet workers, CancellationToken running)
    {
        while (Fault is not null)
        {
            await Task.Delay(TimeSpan.FromSeconds(1), Time, running);
            if (workers.Status().Directions.All(direction => !direction.IsStarting))
            {
                NoteWell();
            }
        }

        await Task.Delay(Timeout.InfiniteTimeSpan, Time, running);
    }

    [LoggerMessage(120, LogLevel.Information, "This node, {Node}, now runs the sync.")]
    private static partial void LogLeading(ILogger log, string node);

    [LoggerMessage(121, LogLevel.Warning, "This node, {Node}, could not renew its lease, and has stopped the sync.")]
    private static partial void LogLeaseLost(ILogger log, string node);
}
