using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using PtsLdap.Afs;
using PtsLdap.Afs.Shadowing;
using PtsLdap.Features;
using PtsLdap.Features.Tokens;
using PtsLdap.Rx;
using PtsLdap.Settings;
using PtsLdap.Sync.Running.Leading;
using PtsLdap.Web;

namespace PtsLdap.Hosting;

/// <summary>
/// Starts and stops everything but HTTP, which ASP.NET Core starts after this and stops before it. Everything that makes
/// changes has ended before the audit log writes its last lines, so every acknowledged change has its line.
/// </summary>
/// <param name="services">The parts are taken from here only once the store has loaded.</param>
internal sealed class ServerParts(ServerSettings settings, CellStoreLoader loader, IServiceProvider services)
    : IHostedLifecycleService
{
    private readonly Stack<RunningWorker> _workers = [];
    private RxServer? _rx;

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        await loader.WaitAsync(cancellationToken);

        // A node that starts from its local copy, while the database is away, cannot ask.
        if (settings.Afs.ShadowFile is null && !loader.Store.Reader.IsAway)
        {
            Shadow.RequireNone(loader.Store.Database);
        }

        // Rx comes first, because file servers wait for it. The workers then start even if a stop has been requested.
        _rx = services.GetService<RxListener>()?.Open(Product.Title);
        foreach (var worker in services.GetServices<Worker>())
        {
            var stopping = new CancellationTokenSource();
            var running = Task.Run(() => worker.RunAsync(stopping.Token), CancellationToken.None);
            _workers.Push(new RunningWorker(worker, stopping, running));
        }

        // An earlier version may have left tokens that are now ended. A refusal must not keep reads from being answered.
        await services.GetRequiredService<TokenStore>().SweepAsync().WaitAsync(cancellationToken);
        _ = services.GetRequiredService<Gauges>();
    }

    /// <summary>HTTP's stop waits for its requests, and one that waits for a run ends only when the sync is cancelled.</summary>
    public async Task StoppingAsync(CancellationToken cancellationToken)
    {
        foreach (var sync in _workers.Where(running => running.Worker is SyncLeadership))
        {
            await sync.Stopping.CancelAsync();
        }

        _rx?.Dispose();
        _rx = null;
    }

    /// <summary>It waits for each worker for as long as that takes.</summary>
    public async Task StopAsync(CancellationToken cancellationToken)
    {
        while (_workers.TryPop(out var running))
        {
            await running.Stopping.CancelAsync();
            await running.Task;
            running.Stopping.Dispose();
        }

        loader.Dispose();
    }

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private sealed record RunningWorker(Worker Worker, CancellationTokenSource Stopping, Task Task);
}
