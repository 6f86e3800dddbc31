using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using PtsLdap.Storage;
using PtsLdap.Storage.Hosting;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Sync.Hosting;

/// <summary>
/// Runs <see cref="DirectorySync"/>. A restart is safe, because it begins from what is stored, as a new leader does.
/// </summary>
/// <param name="services">The sync and the store are taken from here late, since the store is still loading.</param>
internal sealed class SyncService(IServiceProvider services, TimeProvider time, ILoggerFactory logs)
    : SupervisedWorker("directory sync", time, logs.CreateLogger("Sync")),
        IHostedLifecycleService
{
    private readonly TimeProvider _time = time;
    private DateTime _startedAt;

    private DirectorySync Sync => services.GetRequiredService<DirectorySync>();

    private CellStore Store => services.GetRequiredService<CellStore>();

    /// <summary>
    /// The host calls this before it stops any service. HTTP's stop waits for its requests, and a request that waits
    /// for a run ends only when the sync is cancelled.
    /// </summary>
    public Task StoppingAsync(CancellationToken cancellationToken) => CancelWorkAsync();

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    protected override Task RunAsync(bool isRestart, CancellationToken stopping)
    {
        _startedAt = _time.GetUtcNow().UtcDateTime;
        return Sync.RunAsync(stopping);
    }

    /// <summary>A run that the directory made fail counts too: that is for 'sync status' to report.</summary>
    protected override bool HasRecovered()
    {
        var leader = Store.Current.Leader;
        var anotherNodeLeads = Store.Cluster.IsShared && leader is not null && leader != Store.Cluster.Node;
        if (anotherNodeLeads)
        {
            return true;
        }

        var directions = Sync.LocalStatus.Directions;
        return directions.Count > 0 && directions.All(HasRunSinceStart);
    }

    private bool HasRunSinceStart(DirectionStatus direction) => direction.Runs.Any(run => run.Started >= _startedAt);
}
