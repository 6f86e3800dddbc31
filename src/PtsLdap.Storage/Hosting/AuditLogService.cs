using Microsoft.Extensions.Options;
using PtsLdap.Storage.Audit;

namespace PtsLdap.Storage.Hosting;

/// <summary>Runs <see cref="AuditLog"/>. A restart is safe, because it goes on from where the files end.</summary>
internal sealed class AuditLogService(
    CellStoreLoader loader,
    IOptions<JournalWorkerOptions> options,
    TimeProvider time,
    ILoggerFactory logs
) : SupervisedWorker("audit log", time, logs.CreateLogger("Audit"))
{
    private readonly TimeProvider _time = time;
    private readonly ILogger _log = logs.CreateLogger("Audit");
    private long _versionAtStart;

    protected override Task RunAsync(bool isRestart, CancellationToken stopping)
    {
        _versionAtStart = loader.Store.Current.Version;
        var auditLog = new AuditLog(loader.Store, options.Value.AuditFolder, _time, _log);
        return auditLog.RunAsync(stopping);
    }

    protected override bool HasRecovered()
    {
        // A restore can move the store's version back.
        var versionToReach = Math.Min(_versionAtStart, loader.Store.Current.Version);
        return loader.Store.Cluster.Audited >= versionToReach;
    }
}
