using Microsoft.Extensions.Hosting;

namespace PtsLdap.Storage.Hosting;

/// <summary>
/// Sweeps the tokens once, before HTTP opens. An earlier version may have left some that are now ended.
/// </summary>
internal sealed class TokenSweepService(CellStoreLoader loader) : IHostedService
{
    /// <summary>
    /// A store that takes no changes must not keep the server from answering reads. The writer logs why.
    /// </summary>
    public Task StartAsync(CancellationToken cancellationToken) =>
        loader.Store.Tokens.SweepAsync().WaitAsync(cancellationToken);

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
