using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using PtsLdap.Hosting;
using PtsLdap.Platform;
using PtsLdap.Settings;
using PtsLdap.Storage;
using PtsLdap.Storage.Guarding;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Simulation.Tests.World;

/// <summary>One whole server, as <c>ptsldap serve</c> puts it together, with its own clock and data folder.</summary>
internal sealed class SimulatedNode(
    string name,
    Relay toStore,
    DirectorySettings directory,
    SimulatedTime time,
    ILoggerFactory logs
) : IDisposable
{
    private readonly TempFolder _folder = new();
    private volatile Server? _server;

    public string Name => name;

    public HostClock Clock { get; } = time.NewClock();

    public NodeFiles Files => new DataFolder(_folder.Path).NodeFiles;

    public bool IsRunning => _server is not null;

    /// <summary>Whether it runs, and no partition stands between it and the store.</summary>
    public bool IsConnected => IsRunning && !IsCutOff;

    public bool IsCutOff
    {
        get => toStore.IsCut;
        set => toStore.IsCut = value;
    }

    public StoreReader Store => Part<StoreReader>();

    public T Part<T>()
        where T : notnull => _server!.Services.GetRequiredService<T>();

    /// <summary>The cell as a read sees it; null if the node does not answer.</summary>
    public async Task<Cell?> ReadAsync()
    {
        var store = _server?.Services.GetRequiredService<StoreReader>();
        return store is not null && await store.PrepareReadAsync() is null ? store.CellNow : null;
    }

    public void Start()
    {
        var settings = new ServerSettings
        {
            Cell = { Name = "example.com" },
            Store = SharedStore.SettingsAt(toStore.Port),
            Http = { Urls = ["http://127.0.0.1:0"] },
            Afs = { ConfigDirectory = CachingFileServer.ServerDirectory, Listen = $"127.0.0.1:{Shell.FreePort()}" },
            Directory = directory,
        };
        Assert.Empty(settings.Problems());

        // A new process has no connection left from the last one.
        Npgsql.NpgsqlConnection.ClearAllPools();
        var server = Server.Build(settings, new DataFolder(_folder.Path), Clock, logs);
        try
        {
            time.Run(server.StartAsync);
            _server = server;
        }
        catch
        {
            time.Run(() => server.DisposeAsync().AsTask());
            throw;
        }
    }

    public void Stop()
    {
        var server = _server;
        _server = null;
        time.Run(() => server?.DisposeAsync().AsTask() ?? Task.CompletedTask);
    }

    /// <summary>The store hears nothing more of it: it gives up no lease, and its audit log stays behind.</summary>
    public void Kill()
    {
        var wasCutOff = IsCutOff;
        IsCutOff = true;
        Stop();
        IsCutOff = wasCutOff;
    }

    public void Dispose()
    {
        Stop();
        IsCutOff = false;
        _folder.Dispose();
    }
}
