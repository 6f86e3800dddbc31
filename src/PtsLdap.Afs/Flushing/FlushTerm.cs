using PtsLdap.Afs.Flushing.Following;
using PtsLdap.Features.Flushing;

namespace PtsLdap.Afs.Flushing;

/// <summary>All of flushing, for as long as this node is the one that does it.</summary>
/// <param name="knowsPlaces">
/// False if the store is away. Such a term flushes only the memberships that reach their end. It stores nothing, and ends
/// when the store is back.
/// </param>
internal sealed class FlushTerm(
    bool knowsPlaces,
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

    // A file server that has had work waiting for longer is not well.
    private static readonly TimeSpan LongestLag = TimeSpan.FromMinutes(1);

    private string? _storedPlaces;

    public FlushStatus Status()
    {
        var version = store.Current.Version;
        var statuses = servers.Flushers.Select(flusher => flusher.Status(version)).ToList();
        var late = statuses
            .Where(status => status.LagSeconds > LongestLag.TotalSeconds)
            .Select(status => $"The file server {status.Addresses[0]} has been behind for over a minute.");
        var notes = follower.WideNetworks.Select(network =>
            $"Changes to {network} are not flushed: it covers too many machines."
        );
        return new FlushStatus(
            node,
            time.GetUtcNow().UtcDateTime,
            statuses,
            [.. Problems(version), .. late],
            [.. notes]
        );
    }

    /// <summary>Ends by cancellation, with a fault, or because a new term can read the places.</summary>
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
        while (knowsPlaces || store.IsAway)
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
        if (store.IsAway || !knowsPlaces)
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
