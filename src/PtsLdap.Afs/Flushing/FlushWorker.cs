using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Flushing.Following;
using PtsLdap.Features.Flushing;
using PtsLdap.Storage.Nodes;

namespace PtsLdap.Afs.Flushing;

/// <summary>
/// Flushes the file servers whenever this node holds the lease. Each term begins from the stored places. A dead file
/// server is no failure of this worker: the status of flushing reports that.
/// </summary>
public sealed class FlushWorker : Worker
{
    private readonly FlushLease _lease;
    private readonly FlushReports _reports;
    private readonly Subscription _subscription;
    private readonly Func<FlushTerm> _newTerm;

    public FlushWorker(
        StoreReader store,
        Journal journal,
        KeyValueStore values,
        Cluster cluster,
        Subscriptions subscriptions,
        FlushLease lease,
        FlushReports reports,
        FlushSettings settings,
        StoreSettings storeSettings,
        ServerDirectory directory,
        TimeProvider time,
        ILogger log
    )
        : base("flushing of file servers", TimeSpan.FromMilliseconds(100), time, log)
    {
        _lease = lease;
        _reports = reports;
        _subscription = subscriptions.Open(Subscription.Flush);
        _newTerm = () => NewTerm(store.IsAway ? null : JournalPlaces.Read(values, store.Policy));
        reports.IsEnabledHere = true;

        FlushTerm NewTerm(JournalPlaces? places) =>
            new(
                knowsPlaces: places is not null,
                store,
                values,
                cluster.Node,
                new FileServerSet(
                    store,
                    places ?? JournalPlaces.From(store.Current.Position, store.Policy),
                    settings,
                    directory,
                    time,
                    log
                ),
                new JournalFollower(store, journal, _subscription, time, log),
                new SilentNodes(cluster, journal, storeSettings.MaxStaleness, time),
                time
            );
    }

    protected override Task WorkAsync(CancellationToken stopping) => _lease.WorkIfHeldAsync(RunTermAsync, stopping);

    protected override Task FinishAsync() => _lease.IsHeld ? _reports.WithdrawAsync() : Task.CompletedTask;

    private async Task RunTermAsync(CancellationToken lost)
    {
        var term = _newTerm();
        _reports.Local = term.Status;
        try
        {
            await Waiting.TogetherAsync([term.RunAsync, running => ReportAsync(term, running)], lost);
        }
        finally
        {
            _reports.Local = null;
            _subscription.Reached = null;
        }
    }

    private async Task ReportAsync(FlushTerm term, CancellationToken running)
    {
        while (true)
        {
            // The store logs its own faults.
            await _reports.WriteAsync(term.Status()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(FlushReports.Interval, Time, running);

            // Every part of the term has run by now, and a fault in any would have ended it.
            NoteWell();
        }
    }
}
