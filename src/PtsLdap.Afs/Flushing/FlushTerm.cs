using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Flushing.Following;
using PtsLdap.Storage;
using PtsLdap.Storage.Flushing;

namespace PtsLdap.Afs.Flushing;

/// <summary>All of flushing, for as long as this node is the one that does it. It begins from what is stored.</summary>
internal sealed class FlushTerm
{
    private static readonly TimeSpan UpkeepInterval = TimeSpan.FromSeconds(2);

    private readonly CellStore _store;
    private readonly TimeProvider _time;
    private readonly FlushLease _lease;
    private readonly FileServerSet _servers;
    private readonly JournalFollower _follower;
    private readonly SilentNodes _silentNodes;
    private string? _storedPlaces;

    /// <exception cref="StoreException">The places cannot be read.</exception>
    public FlushTerm(
        CellStore store,
        FlushLease lease,
        FlushSettings settings,
        TimeSpan maxStaleness,
        ServerDirectory directory,
        TimeProvider time,
        ILogger log
    )
    {
        _store = store;
        _time = time;
        var places = JournalPlaces.Read(store);
        _lease = lease;
        _servers = new FileServerSet(store, places, settings, directory, time, log);
        _follower = new JournalFollower(store, time, log);
        _silentNodes = new SilentNodes(store, maxStaleness, time);
    }

    public FlushStatus Status()
    {
        var version = _store.Current.Version;
        var servers = _servers.Flushers.Select(flusher => flusher.Status(version));
        var notes = _follower.WideNetworks.Select(network =>
            $"Changes to {network} are not flushed: it covers too many machines."
        );
        return new FlushStatus(
            _store.Cluster.Node,
            _time.GetUtcNow().UtcDateTime,
            [.. servers],
            [.. Problems(version)],
            [.. notes]
        );
    }

    /// <summary>Runs until it is cancelled, or another node has taken over.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        using var term = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        Task[] parts =
        [
            Task.Run(() => _servers.RunAsync(term.Token), CancellationToken.None),
            Task.Run(() => _follower.RunAsync(() => _servers.Flushers, term.Token), CancellationToken.None),
            Task.Run(() => KeepUpAsync(term.Token), CancellationToken.None),
        ];
        var firstToEnd = await Task.WhenAny(parts);
        await term.CancelAsync();
        await Task.WhenAll(parts).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await firstToEnd;
    }

    private IEnumerable<string> Problems(long version)
    {
        if (_servers.Problem is { } notFound)
        {
            yield return notFound;
        }

        if ((_store.IsAway ? _store.Fault : _follower.Fault) is { } fault)
        {
            yield return $"The journal cannot be read. {fault}";
        }

        foreach (var (node, position) in _silentNodes.Positions.Where(node => node.Value.Version < version))
        {
            yield return $"The node {node} is silent, and may still answer as of row {position.Version}. "
                + "The later changes are flushed again when it is back, or after Store.MaxStaleness.";
        }
    }

    private async Task KeepUpAsync(CancellationToken stopping)
    {
        while (true)
        {
            try
            {
                if (!_store.IsAway && !await KeepUpOnceAsync())
                {
                    return;
                }
            }
            catch (StoreException)
            {
                // The store logs its own faults. An old place only makes a successor flush more.
            }

            await Task.Delay(UpkeepInterval, _time, stopping);
        }
    }

    /// <returns>False if another node has taken over.</returns>
    private async Task<bool> KeepUpOnceAsync()
    {
        if (!await _lease.RenewAsync(Status))
        {
            return false;
        }

        foreach (var position in _silentNodes.Update())
        {
            foreach (var flusher in _servers.Flushers)
            {
                flusher.Queue.Rewind(position);
            }
        }

        var places = _servers.Places(limits: [.. _silentNodes.Positions.Values]);
        var json = places.ToJson();
        if (json != _storedPlaces)
        {
            await places.WriteAsync(_store);
            _storedPlaces = json;
        }

        return true;
    }
}
