using System.Net.Sockets;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using PtsLdap.Rx;

namespace PtsLdap;

/// <summary>A running server: the store, the front doors and the workers.</summary>
internal sealed partial class Server : IAsyncDisposable
{
    private readonly CancellationTokenSource _stopSync = new();
    private readonly CancellationTokenSource _stopRest = new();
    private readonly IDisposable _folderClaim;
    private readonly CellStore _store;
    private WebApplication? _web;
    private RxServer? _rx;
    private Task _sync = Task.CompletedTask;
    private Task[] _rest = [];

    private Server(IDisposable folderClaim, CellStore store) => (_folderClaim, _store) = (folderClaim, store);

    public string Url { get; private set; } = "";

    public CellStore Store => _store;

    public IEnumerable<Microsoft.AspNetCore.Http.Endpoint> Routes =>
        _web?.Services.GetRequiredService<Microsoft.AspNetCore.Routing.EndpointDataSource>().Endpoints ?? [];

    public static async Task<Server> StartAsync(
        Settings settings,
        DataFolder data,
        TimeProvider time,
        ILoggerFactory logs
    )
    {
        var afs = settings.Afs.ConfigDirectory is { } folder
            ? new ServerDirectory(folder, settings.Afs.KeytabFile, time, logs.CreateLogger("Afs"))
            : null;
        CheckCertificate(settings.Http);
        var (claim, server) = (data.Claim(), (Server?)null);
        try
        {
            server = new Server(
                claim,
                CellStore.Open(
                    new Database(settings.Store, data.Path),
                    settings.Cell.ToPolicy(),
                    data.EnsureNodeName(),
                    time,
                    logs.CreateLogger("Store")
                )
            );
            await server.OpenDoorsAsync(settings, data, afs, time, logs);
            return server;
        }
        catch
        {
            await (server?.DisposeAsync() ?? ValueTask.CompletedTask);
            claim.Dispose();
            throw;
        }
    }

    public static void CheckCertificate(HttpSettings settings)
    {
        try
        {
            HttpDoor.LoadCertificate(settings).Certificate?.Dispose();
        }
        catch (Exception fault)
            when (fault is CryptographicException or ArgumentException or IOException or UnauthorizedAccessException)
        {
            throw new UserException(
                $"Http.CertificateFile and Http.KeyFile must be a certificate and its key in PEM form: {fault.Message}"
            );
        }
    }

    /// <summary>Completes on SIGTERM or Ctrl-C. A worker that dies ends it too, with its fault: a server that no longer audits must not seem well.</summary>
    public async Task WaitAsync(CancellationToken stopping)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(
            stopping,
            _web?.Lifetime.ApplicationStopping ?? default
        );
        await Task.WhenAny([.. _rest, _sync, Task.Delay(Timeout.Infinite, either.Token)]);
    }

    /// <summary>
    /// Closes the doors first and finishes the work in hand, so that every change that was
    /// acknowledged has its audit line before the process ends.
    /// </summary>
    public async ValueTask DisposeAsync()
    {
        try
        {
            _rx?.Dispose();
            await _stopSync.CancelAsync();
            await (_web?.StopAsync() ?? Task.CompletedTask);
            await _sync;
        }
        finally
        {
            await _stopRest.CancelAsync();
            await Task.WhenAll(_rest);
            _store.Dispose();
            _folderClaim.Dispose();
            await (_web?.DisposeAsync() ?? ValueTask.CompletedTask);
        }
    }

    private async Task OpenDoorsAsync(
        Settings settings,
        DataFolder data,
        ServerDirectory? afs,
        TimeProvider time,
        ILoggerFactory logs
    )
    {
        var (log, named) = (logs.CreateLogger("Server"), new LocalRealms(settings.Cell.Name, [], []));
        // First, because file servers wait for it.
        if (afs is not null)
        {
            _rx = AfsDoor.Open(settings.Afs, afs, _store, Product.Title, time, logs.CreateLogger("Rx"));
            LogRx(log, afs.Realms.CellName, _rx.At);
        }

        var sync = new DirectorySync(_store, settings.Directory, time, logs.CreateLogger("Sync"));
        var kerberos = new Kerberos(settings.SignIn.KeytabFile, name =>
            Principal.TryParse(name, settings.Afs.AllowDottedPrincipals) is { } principal
                ? Principals.CallerOf(principal, afs?.Realms ?? named)
                : null
        );

        var builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.Services.AddWindowsService(service => service.ServiceName = "PtsLdap");
        builder
            .Services.AddSingleton(logs)
            .AddSingleton(time)
            .AddSingleton(_store)
            .AddSingleton(sync)
            .AddSingleton(kerberos)
            .AddSingleton(new OperatorToken(data.EnsureOperatorToken()));
        builder.Services.AddTransient(_ => afs?.Realms ?? named);
        builder.AddHttpDoor(settings.Http, settings.SignIn, settings.Metrics);

        _rest =
        [
            Task.Run(() =>
                new AuditLog(_store, data.Audit, time, logs.CreateLogger("Audit")).RunAsync(_stopRest.Token)
            ),
            Task.Run(() => _store.Cluster.RunAsync(_stopRest.Token)),
            Task.Run(() =>
                new Retention(
                    _store,
                    settings.Store.JournalRetention,
                    settings.Directory?.Publish is not null,
                    time
                ).RunAsync(_stopRest.Token)
            ),
        ];
        _sync = sync.RunAsync(_stopSync.Token);
        _web = builder.Build();
        _web.UseHttpDoor();
        try
        {
            await _web.StartAsync();
        }
        catch (Exception fault) when (fault is IOException or SocketException)
        {
            throw new UserException(
                $"{string.Join(", ", settings.Http.Urls)} cannot be opened: {fault.GetBaseException().Message}. Stop what uses it, or change Http.Urls."
            );
        }

        Url = _web
            .Urls.OrderBy(url => url.StartsWith("https", StringComparison.Ordinal))
            .First()
            .Replace("://0.0.0.0", "://127.0.0.1", StringComparison.Ordinal)
            .Replace("://[::]", "://127.0.0.1", StringComparison.Ordinal);
        data.WriteUrl(Url);
        var urls = string.Join(", ", _web.Urls);
        LogServing(log, Product.Title, _store.Current.Cell.Count, settings.Store.Provider, urls, data.Path);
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

    [LoggerMessage(2, LogLevel.Information, "AFS clients of the cell {Cell} are answered on UDP {Address}.")]
    private static partial void LogRx(ILogger log, string? cell, System.Net.IPEndPoint address);
}
