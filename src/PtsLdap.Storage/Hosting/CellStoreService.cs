using Microsoft.Extensions.Hosting;

namespace PtsLdap.Storage.Hosting;

/// <summary>
/// The store's writer and replica as a hosted service. Its start waits until the cell is loaded, so every later service
/// finds the store open. Its stop finishes the writes that are waiting.
/// </summary>
internal sealed class CellStoreService(CellStoreLoader loader) : IHostedService
{
    public Task StartAsync(CancellationToken cancellationToken) => loader.WaitAsync(cancellationToken);

    public Task StopAsync(CancellationToken cancellationToken)
    {
        loader.Dispose();
        return Task.CompletedTask;
    }
}
