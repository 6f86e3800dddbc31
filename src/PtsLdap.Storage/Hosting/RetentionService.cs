using Microsoft.Extensions.Options;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Storage.Hosting;

/// <summary>Runs <see cref="Retention"/>. A restart is safe, because each pruning reads every position anew.</summary>
internal sealed class RetentionService(
    CellStoreLoader loader,
    IOptions<StoreSettings> settings,
    IOptions<JournalWorkerOptions> options,
    TimeProvider time,
    ILoggerFactory logs
) : SupervisedWorker("journal retention", time, logs.CreateLogger("Store"))
{
    private readonly TimeProvider _time = time;
    private volatile bool _hasPruned;

    protected override async Task RunAsync(bool isRestart, CancellationToken stopping)
    {
        _hasPruned = false;
        var retention = new Retention(loader.Store, settings.Value.JournalRetention, options.Value.Publishes, _time);
        if (isRestart)
        {
            // The next regular pruning is minutes away, and only a pruning can show that the fault is gone.
            await retention.PruneAsync(stopping);
            _hasPruned = true;
        }

        await retention.RunAsync(stopping);
    }

    protected override bool HasRecovered() => _hasPruned;
}
