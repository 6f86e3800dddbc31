using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using PtsLdap.Afs.Configuration;
using PtsLdap.Rx;
using PtsLdap.Storage.Hosting;

namespace PtsLdap.Afs.Hosting;

/// <summary>The Rx listener as a hosted service.</summary>
/// <remarks>
/// It has no health check, because it has no failed state: a port that cannot be opened fails the start, and a fault in
/// a packet or a call ends only that call.
/// </remarks>
internal sealed partial class RxService(
    IOptions<AfsSettings> settings,
    ServerDirectory directory,
    CellStoreLoader loader,
    string version,
    TimeProvider time,
    ILoggerFactory logs
) : IHostedLifecycleService
{
    private readonly ILogger _log = logs.CreateLogger("Server");
    private RxServer? _server;

    public Task StartAsync(CancellationToken cancellationToken)
    {
        _server = RxListener.Open(settings.Value, directory, loader.Store, version, time, logs.CreateLogger("Rx"));
        LogListening(_log, directory.Realms.CellName, _server.At);
        return Task.CompletedTask;
    }

    /// <summary>
    /// The host calls this before it stops any service. So Rx, which starts before the audit log, still takes its last
    /// change before the audit log writes its last line.
    /// </summary>
    public Task StoppingAsync(CancellationToken cancellationToken)
    {
        _server?.Dispose();
        _server = null;
        return Task.CompletedTask;
    }

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    [LoggerMessage(2, LogLevel.Information, "AFS clients of the cell {Cell} are answered on UDP {Address}.")]
    private static partial void LogListening(ILogger log, string? cell, IPEndPoint address);
}
