using Microsoft.Extensions.Logging;

namespace PtsLdap.Sync;

/// <summary>Keeps the directory in step with the store, and answers the operator about it. It checks nobody's rights.</summary>
public sealed class DirectorySync
{
    private readonly CellStore _store;
    private readonly List<SyncWorker> _workers = [];

    /// <param name="settings">Null if there is no directory.</param>
    public DirectorySync(CellStore store, DirectorySettings? settings, TimeProvider time, ILogger log)
    {
        _store = store;
        if (settings is { Publish: { } publish })
            _workers.Add(new SyncWorker(new Publisher(store, settings, publish, time), new Connector(settings), time, log));
    }

    /// <summary>Runs until it is stopped, even if there is no directory.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        await Task.WhenAll(_workers.Select(worker => Task.Run(() => worker.RunAsync(stopping), CancellationToken.None)));
        await Task.Delay(Timeout.Infinite, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public SyncStatus Status() => new([.. _workers.Select(worker => worker.Status())]);

    /// <exception cref="DirectoryFaultException">The directory could not be read in full.</exception>
    public IReadOnlyList<PlanReport> Plan(bool ldif, CancellationToken cancellation) => [.. _workers.Select(worker => worker.Plan(ldif, cancellation))];

    /// <summary>Waits for a full run in each direction.</summary>
    public async Task<SyncStatus> ReconcileAsync(CancellationToken cancellation)
    {
        foreach (var worker in _workers)
            await worker.RequestFullRunAsync().WaitAsync(cancellation);
        return Status();
    }

    /// <summary>Carries out what is held: the plan of the given id, or whatever is held if none is given.</summary>
    public async Task<Answer<SyncStatus>> ApproveAsync(string? planId, Origin origin, CancellationToken cancellation)
    {
        var held = _workers.Select(worker => (Worker: worker, worker.Job.Standing.Hold)).Where(pair => pair.Hold is { } hold && (planId ?? hold.Summary.Id) == hold.Summary.Id).ToList();
        if (held.Count == 0)
            return new Refusal(RefusalCode.NoEntry, planId is null ? "No plan is held." : "That plan is not held, or has changed. Look at the plan again.");

        foreach (var (worker, hold) in held)
        {
            var approval = new Remark(JournalEvent.HeldPlanApproved, After: new { worker.Job.Direction, Plan = hold?.Summary.Id, hold?.Summary.Removals, hold?.Reason });
            if (await _store.NoteAsync([approval], origin) is { } refusal)
                return refusal;
            await worker.RequestFullRunAsync(hold).WaitAsync(cancellation);
        }

        return Status();
    }
}
