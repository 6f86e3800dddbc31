using Microsoft.Extensions.DependencyInjection;
using PtsLdap.Storage;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running.Leading;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

/// <summary>The sync of one store, put together as the server does it, and operated by the superuser.</summary>
public sealed class SiteSync(CellStore store, DirectorySettings settings, LogBook log)
{
    private readonly IServiceProvider _parts = store
        .Services(log)
        .AddDirectorySync(settings, log)
        .BuildServiceProvider();

    public SyncLeadership Worker => _parts.GetRequiredService<SyncLeadership>();

    public SyncControl Control => _parts.GetRequiredService<SyncControl>();

    public DirectoryLinks Links => _parts.GetRequiredService<DirectoryLinks>();

    public Adoption Adoption => _parts.GetRequiredService<Adoption>();

    public Publications Publications => _parts.GetRequiredService<Publications>();

    public ConfiguredDirectory Directory => _parts.GetRequiredService<ConfiguredDirectory>();

    public SyncStatus LocalStatus => Worker.LocalStatus;

    public IReadOnlyList<PlanReport> Plan(bool ldif, CancellationToken cancellation) =>
        Control.Plan(Caller.Superuser, ldif, cancellation).Value;

    public async Task<SyncStatus> ReconcileAsync(CancellationToken cancellation) =>
        (await Control.RunAsync(Caller.Superuser, cancellation)).Value;
}
