using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Flushing;
using PtsLdap.Storage;
using PtsLdap.Storage.Hosting;

namespace PtsLdap.Afs.Hosting;

/// <summary>
/// Flushes the file servers whenever it is this node's turn. A restart is safe, because it begins from the stored
/// places. A dead file server is no failure of this worker: 'ptsldap fileservers' reports that.
/// </summary>
internal sealed class FlushService(
    CellStoreLoader loader,
    AfsSettings settings,
    StoreSettings storeSettings,
    ServerDirectory directory,
    TimeProvider time,
    ILoggerFactory logs
) : SupervisedWorker("flushing of file servers", time, logs.CreateLogger("Flush"))
{
    private static readonly TimeSpan PauseAfterStoreFault = TimeSpan.FromSeconds(1);

    private readonly TimeProvider _time = time;
    private readonly ILogger _log = logs.CreateLogger("Flush");

    protected override async Task RunAsync(bool isRestart, CancellationToken stopping)
    {
        var store = loader.Store;
        var lease = new FlushLease(store, _time);
        store.FlushReports.IsEnabledHere = true;
        while (!stopping.IsCancellationRequested)
        {
            await lease.AcquireAsync(stopping);
            try
            {
                var term = new FlushTerm(
                    store,
                    lease,
                    settings.Flush,
                    storeSettings.MaxStaleness,
                    directory,
                    _time,
                    _log
                );
                store.FlushReports.Local = term.Status;
                await term.RunAsync(stopping);
            }
            catch (StoreException)
            {
                // The store logs its own faults.
                await Task.Delay(PauseAfterStoreFault, _time, stopping);
            }
            finally
            {
                store.FlushReports.Local = null;
                await lease.ReleaseAsync();
            }
        }
    }

    /// <summary>Each part of the work runs within the first check's wait, and a fault in any of them ends it.</summary>
    protected override bool HasRecovered() => !loader.Store.IsAway;
}
