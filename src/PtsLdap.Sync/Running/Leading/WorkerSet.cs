using PtsLdap.Storage.Nodes;
using PtsLdap.Sync.Following;
using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Publishing;
using PtsLdap.Sync.Publishing.Watching;

namespace PtsLdap.Sync.Running.Leading;

/// <summary>One <see cref="SyncWorker"/> for each direction that the settings turn on.</summary>
internal sealed class WorkerSet
{
    private readonly SyncStore _store;
    private readonly List<SyncWorker> _workers = [];
    private readonly List<Func<CancellationToken, Task>> _otherParts = [];

    /// <param name="directory">If the settings name none, the set is empty.</param>
    /// <param name="published">Null if nothing is published.</param>
    public WorkerSet(
        SyncStore store,
        ConfiguredDirectory directory,
        SyncLease lease,
        Subscription? published,
        TimeProvider time,
        ILogger log
    )
    {
        _store = store;
        // Following comes first, so that one request brings a new person all the way to the published groups.
        if (directory.Account is { Settings.Follow: { } follow } reading)
        {
            var endedAccounts = new EndedAccounts(store, time);
            _otherParts.Add(endedAccounts.RunAsync);
            Add(new Follower(store, reading.Settings, follow, endedAccounts, time, log), reading);
        }

        if (directory.PublishingAccount is { Settings.Publish: { } publish } writing)
        {
            var edits = new EditWatcher(writing, publish, time);
            _otherParts.Add(edits.RunAsync);
            Add(new Publisher(store, published!, writing.Settings, publish, edits, time), writing);
        }

        void Add(ISyncJob job, ServiceAccount account)
        {
            var sessions = new SessionFactory(account, mayWrite: () => lease.IsHeld);
            _workers.Add(new SyncWorker(job, sessions, store.KeyValues, time, log));
        }
    }

    public SyncStatus Status(StatusFilter? filter = null) => new([.. _workers.Select(worker => worker.Status(filter))]);

    /// <summary>Says what a full run would do in each direction. The workers need not have been started.</summary>
    public IReadOnlyList<PlanReport> Plan(bool ldif, CancellationToken cancellation) =>
        [.. _workers.Select(worker => worker.Plan(ldif, cancellation))];

    /// <summary>What must run side by side, until it is cancelled.</summary>
    public List<Func<CancellationToken, Task>> Parts()
    {
        var parts = _workers.ConvertAll<Func<CancellationToken, Task>>(worker =>
            stopping => RunAsync(worker, stopping)
        );
        return [.. parts, .. _otherParts];
    }

    public async Task<SyncStatus> CarryOutAsync(LeaderRequest request, CancellationToken cancellation)
    {
        if (!request.RunInFull)
        {
            return Status(request.Filter);
        }

        foreach (var worker in _workers)
        {
            // The run must see what other nodes have committed before the request.
            await _store.Reader.RefreshAsync();

            var hold = worker.Hold;
            var isApproved = hold is not null && request.Approves(hold);
            await worker.RequestFullRunAsync(isApproved ? hold : null).WaitAsync(cancellation);
        }

        return Status();
    }

    /// <summary>A worker that ends with a fault must still give up its connections.</summary>
    private static async Task RunAsync(SyncWorker worker, CancellationToken stopping)
    {
        using (worker)
        {
            await worker.RunAsync(stopping);
        }
    }
}
