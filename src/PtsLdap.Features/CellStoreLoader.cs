using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Features;

/// <summary>Opens the store on a thread of its own, so that the host can be built in the meantime.</summary>
/// <remarks>
/// Loading cannot be interrupted: it may be waiting for a database that does not answer. A server that stops during
/// the load therefore leaves it behind. That is safe, because the load writes only inside transactions, and its thread
/// does not keep the process alive.
/// </remarks>
public sealed class CellStoreLoader : IDisposable
{
    private readonly Task<CellStore> _loading;

    private CellStoreLoader(Task<CellStore> loading) => _loading = loading;

    public bool IsLoaded => _loading.IsCompletedSuccessfully;

    /// <summary>The store, once <see cref="WaitAsync"/> has ended.</summary>
    public CellStore Store =>
        IsLoaded ? _loading.Result : throw new InvalidOperationException("The store is not open.");

    /// <summary>Begins <see cref="StoreOpener.Open"/>, and returns at once.</summary>
    public static CellStoreLoader Start(
        Database database,
        Policy policy,
        string node,
        NodeFiles files,
        TimeProvider time,
        ILogger log
    )
    {
        var loading = Task.Factory.StartNew(
            () => StoreOpener.Open(database, policy, node, time, log, files),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        _ = Task.Run(() => WarmUpQueries(database));
        return new CellStoreLoader(loading);
    }

    /// <summary>Closes the store. A store that is still loading is closed as soon as it has been loaded.</summary>
    public void Dispose()
    {
        if (_loading.IsCompleted)
        {
            CloseIfLoaded();
        }
        else
        {
            _loading.ContinueWith(_ => CloseIfLoaded(), TaskScheduler.Default);
        }
    }

    /// <exception cref="StoreException">The database cannot be used.</exception>
    public Task WaitAsync(CancellationToken cancellation) => _loading.WaitAsync(cancellation);

    /// <summary>
    /// Has EF Core compile its first queries on another core, while the load checks the schema. File servers wait for
    /// the load, and the first query is slow to compile. This touches no database, and nothing depends on its outcome.
    /// </summary>
    private static void WarmUpQueries(Database database)
    {
        using var context = database.Connect();
        _ = context.Entries.ToQueryString();
        _ = context.MembershipsToLoad().ToQueryString();
        _ = context.RetiredIds.ToQueryString();
    }

    private void CloseIfLoaded()
    {
        if (IsLoaded)
        {
            Store.Dispose();
        }
    }
}
