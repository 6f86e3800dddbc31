using System.Net.Sockets;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Hosting.WindowsServices;
using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Shadowing;
using PtsLdap.Features;
using PtsLdap.Logging;
using PtsLdap.Settings;
using PtsLdap.Web;

namespace PtsLdap.Hosting;

/// <summary>How a start that did not fail has ended.</summary>
internal enum StartOutcome
{
    Serving,

    /// <summary>A stop was requested before the start was complete.</summary>
    Interrupted,
}

/// <summary>A server: its data folder's lock, and the host that <see cref="ServerHost"/> puts together.</summary>
internal sealed partial class Server : IAsyncDisposable
{
    private readonly ServerSettings _settings;
    private readonly DataFolder _data;
    private readonly IDisposable _folderLock;
    private readonly CellStoreLoader _loader;
    private readonly WebApplication _host;

    private Server(
        ServerSettings settings,
        DataFolder data,
        IDisposable folderLock,
        CellStoreLoader loader,
        WebApplication host
    )
    {
        _settings = settings;
        _data = data;
        _folderLock = folderLock;
        _loader = loader;
        _host = host;
    }

    /// <summary>Where a client on this host reaches the server, once it has started.</summary>
    public string Url { get; private set; } = "";

    public IServiceProvider Services => _host.Services;

    /// <summary>Locks the data folder, begins to load the store, and builds the host meanwhile.</summary>
    /// <param name="auditSinks">The sinks of the log, which get an event for each audited change.</param>
    public static Server Build(
        ServerSettings settings,
        DataFolder data,
        TimeProvider time,
        ILoggerFactory logs,
        params IReadOnlyList<LogSink> auditSinks
    )
    {
        var afsDirectory = settings.Afs.ConfigDirectory is { } folder
            ? new ServerDirectory(folder, settings.Afs.KeytabFile, time, logs.CreateLogger(LogSources.Afs))
            : null;
        CheckCertificate(settings.Http);

        var folderLock = data.Claim();
        CellStoreLoader? loader = null;
        try
        {
            data.ForgetUrl();
            new DiskReserve(data).Release();
            var database = new Database(settings.Store, data.Path, time);
            var node = data.EnsureNodeName();
            if (settings.Afs.ShadowFile is { } shadowFile)
            {
                Shadow.Begin(database, shadowFile, node, time);
            }

            loader = CellStoreLoader.Start(
                database,
                settings.ToPolicy(),
                node,
                data.NodeFiles,
                time,
                logs.CreateLogger(LogSources.Store)
            );
            var host = ServerHost.Build(settings, data, afsDirectory, loader, time, logs, auditSinks);
            return new Server(settings, data, folderLock, loader, host);
        }
        catch
        {
            loader?.Dispose();
            folderLock.Dispose();
            throw;
        }
    }

    public static void CheckCertificate(HttpSettings settings)
    {
        try
        {
            WebServer.LoadCertificate(settings).Certificate?.Dispose();
        }
        catch (Exception fault)
            when (fault is CryptographicException or ArgumentException or IOException or UnauthorizedAccessException)
        {
            throw new UserException(
                $"Http.CertificateFile and Http.KeyFile must be a certificate and its key in PEM form: {fault.Message}"
            );
        }
    }

    public async Task<StartOutcome> StartAsync()
    {
        try
        {
            await _host.StartAsync();
        }
        catch (OperationCanceledException) when (_host.Lifetime.ApplicationStopping.IsCancellationRequested)
        {
            return StartOutcome.Interrupted;
        }
        catch (Exception fault)
        {
            ReportFailureToWindows();

            // Once the store is loaded, only Kestrel throws these. Rx turns its own into an AfsException.
            var isHttpPortFault = _loader.IsLoaded && fault is (IOException or SocketException);
            if (isHttpPortFault)
            {
                throw new UserException(
                    $"{string.Join(", ", _settings.Http.Urls)} cannot be opened: {fault.GetBaseException().Message}. "
                        + "Stop what uses it, or change Http.Urls."
                );
            }

            throw;
        }

        Announce();
        return StartOutcome.Serving;
    }

    /// <summary>Interrupts the start, or ends <see cref="WaitForStopRequestAsync"/>.</summary>
    public void RequestStop() => _host.Lifetime.StopApplication();

    /// <summary>Completes on <see cref="RequestStop"/>, on a signal, or when Windows stops the service.</summary>
    public async Task WaitForStopRequestAsync()
    {
        var requested = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var registration = _host.Lifetime.ApplicationStopping.Register(requested.SetResult);
        await requested.Task;
    }

    /// <summary>Stops whatever has been started, and unlocks the data folder.</summary>
    public async ValueTask DisposeAsync()
    {
        try
        {
            await _host.StopAsync();
        }
        finally
        {
            // The host has not closed the store if it was stopped before it started any service.
            _loader.Dispose();
            new DiskReserve(_data).Take();
            _folderLock.Dispose();
            await _host.DisposeAsync();
        }
    }

    /// <summary>Writes the server's address for the clients on this host, and logs that it serves.</summary>
    private void Announce()
    {
        var plainHttpFirst = _host.Urls.OrderBy(url => url.StartsWith("https", StringComparison.Ordinal));
        Url = plainHttpFirst
            .First()
            .Replace("://0.0.0.0", "://127.0.0.1", StringComparison.Ordinal)
            .Replace("://[::]", "://127.0.0.1", StringComparison.Ordinal);
        _data.WriteUrl(Url);
        new DiskReserve(_data).Take();

        var log = Services.GetRequiredService<ILogger>();
        var urls = string.Join(", ", _host.Urls);
        LogServing(
            log,
            Product.Title,
            _loader.Store.Reader.Current.Cell.Count,
            _settings.Store.Provider,
            urls,
            _data.Path
        );
    }

    /// <summary>Windows takes a service's exit code from its last status, and not from its process.</summary>
    private void ReportFailureToWindows()
    {
        if (OperatingSystem.IsWindows() && Services.GetService<IHostLifetime>() is WindowsServiceLifetime service)
        {
            service.ExitCode = 1;
        }
    }

    [LoggerMessage(
        1,
        LogLevel.Information,
        "{Product} serves {Count} entries from {Provider} at {Urls}. Its data folder is {Folder}."
    )]
    private static partial void LogServing(
        ILogger log,
        string product,
        int count,
        StoreProvider provider,
        string urls,
        string folder
    );
}
