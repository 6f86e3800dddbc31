using System.Collections.Concurrent;
using PtsLdap.Storage.Nodes;

namespace PtsLdap.Storage.Journaling;

/// <summary>This node's subscriptions to the journal, by name. Its heartbeat tells the other nodes of them.</summary>
public sealed class Subscriptions
{
    private readonly ConcurrentDictionary<string, Subscription> _byName = [];
    private readonly Replica _replica;
    private readonly TimeProvider _time;

    internal Subscriptions(Replica replica, TimeProvider time)
    {
        _replica = replica;
        _time = time;
    }

    /// <summary>How far this node's audit log has come.</summary>
    public long Audited => _byName.GetValueOrDefault(Subscription.Audit)?.Reached ?? 0;

    /// <summary>Open every subscription before the workers start, so that no row is pruned meanwhile.</summary>
    public Subscription Open(string name) => _byName.GetOrAdd(name, new Subscription(_replica, _time));

    /// <summary>
    /// The first row that some subscription still needs. Of the nodes that have one, only those that do the work have a
    /// place. If none has, nobody knows what the next will need.
    /// </summary>
    internal static long FirstRowNeeded(IEnumerable<KeyValuePair<string, long?>> placesOfAllNodes) =>
        placesOfAllNodes
            .GroupBy(place => place.Key, place => place.Value)
            .Select(places => places.Min() ?? 0)
            .DefaultIfEmpty(long.MaxValue)
            .Min();

    /// <summary>Each node has an audit log of its own, so no other node's place can stand in for that one.</summary>
    internal Dictionary<string, long?> Places() =>
        _byName.ToDictionary(pair => pair.Key, pair => pair.Key == Subscription.Audit ? Audited : pair.Value.Reached);
}
