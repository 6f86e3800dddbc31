using Microsoft.Extensions.Hosting;
using PtsLdap.Storage.Hosting;
using PtsLdap.Storage.Moving;

namespace PtsLdap.Afs.Shadowing;

/// <summary>
/// Keeps an ordinary server from starting on a shadow's store, which may lack ptserver's last changes.
/// </summary>
internal sealed class ShadowGuard(CellStoreLoader loader) : IHostedService
{
    public Task StartAsync(CancellationToken cancellationToken)
    {
        // A node that starts from its local copy, while the database is away, cannot ask.
        if (!loader.Store.IsAway && ShadowOwner.NodeOf(loader.Store) is not null)
        {
            throw new AfsException(
                "The store is a mirror that 'serve --shadow' made, and may lack ptserver's last changes. "
                    + "To go on mirroring, give --shadow. "
                    + "To cut over, stop every ptserver, and run 'ptsldap import' on the newest prdb.DB0."
            );
        }

        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
