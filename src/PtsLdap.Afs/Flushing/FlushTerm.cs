using PtsLdap.Afs.Flushing.Following;
using PtsLdap.Features.Flushing;

namespace PtsLdap.Afs.Flushing;

/// <summary>All of flushing, for as long as this node is the one that does it.</summary>
internal sealed class FlushTerm(
    StoreReader store,
    KeyValueStore values,
    string node,
    FileServerSet servers,
    JournalFollower follower,
    SilentNodes silentNodes,
    TimeProvider time
)
{
    private static readonly TimeSpan UpkeepInterval = TimeSpan.FromSeconds(2);

    private string? _storedPlaces;

    public FlushStatus Status()
    {
        var version = store.Current.Version;
        var statuses = servers.Flushers.Select(flusher => flusher.Status(version));
        var notes = follower.WideNetworks.Select(network =>
            $"Changes to {network} are not flushed: it covers too many machines."
        );
        return new FlushStatus(node, time.GetUtcNow().UtcDateTime, [.. statuses], [.. Problems(version)], [.. notes]);
    }

    /// <summary>Ends only by cancellation, or with a fault.</summary>
    public Task RunAsync(CancellationToken stopping) =>
        Waiting.TogetherAsync(
            [servers.RunAsync, running => follower.RunAsync(() => servers.Flushers, running), KeepUpAsync],
            stopping
        );

    private IEnumerable<string> Problems(long version)
    {
        if (servers.Problem is { } notFound)
        {
            yield return notFound;
        }

        if ((store.IsAway ? store.Fault : follower.Fault) is { } fault)
        {
            yield return $"The journal cannot be read. {fault}";
        }

        foreach (var (name, position) in silentNodes.Positions.Where(silent => silent.Value.Version < version))
        {
            yield return $"The node {name} is silent, and may still answer as of row {position.Version}. "
                + "The later changes are flushed again when it is back, or after Store.MaxStaleness.";
        }
    }

    private async Task KeepUpAsync(CancellationToken stopping)
    {
        while (true)
        {
            try
            {
                await KeepUpOnceAsync();
            }
            catch (StoreException)
            {
                // The store logs its own faults. An old place only makes a successor flush more.
            }

            await Task.Delay(UpkeepInterval, time, stopping);
        }
    }

    private async Task KeepUpOnceAsync()
    {
        if (store.IsAway)
        {
            return;
        }

        foreach (var position in silentNodes.Update())
        {
            foreach (var flusher in servers.Flushers)
            {
                flusher.Queue.Rewind(position);
            }
        }

        var places = servers.Places(limits: [.. silentNodes.Positions.Values]);
        var json = places.ToJson();
        if (json != _storedPlaces)
        {
            await places.WriteAsync(values);
            _storedPlaces = json;
        }
    }
}
