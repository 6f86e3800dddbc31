using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Ldap.Replication;
using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Following.Reading;

/// <summary>
/// How far the directory had come when following last changed the cell. A server that lacks some of those changes would
/// bring removed people back. The position is kept in the store, so that it outlasts a restart or a change of leader.
/// </summary>
/// <param name="Position">Null if following has not run yet, or if an administrator has accepted a server.</param>
internal sealed record AppliedPosition(ServerPosition? Position)
{
    private const string Topic = "follow-position";
    private const int OnlyItem = 0;

    private const string HowToAccept =
        "If those changes are lost for good, as after a restore of the directory: ptsldap sync accept";

    public static AppliedPosition Load(StoreView store) => Load(store.ReadValues);

    public static AppliedPosition Load(Func<string, Dictionary<int, string>> readValues) =>
        readValues(Topic).TryGetValue(OnlyItem, out var json)
            ? new AppliedPosition(JsonSerializer.Deserialize<ServerPosition>(json))
            : new AppliedPosition(Position: null);

    /// <summary>Makes following take the next server that it reads as it is. Any node may call it.</summary>
    public static Task ForgetAsync(KeyValueStore values) =>
        values.WriteAsync([(Topic, OnlyItem, null)], needsLease: false);

    /// <summary>Says what a freshness means for following. It is good only if the server is current.</summary>
    public static ServerFitness FitnessOf(Freshness freshness, LdapSession session) =>
        freshness switch
        {
            Freshness.Behind => ServerFitness.Unusable(
                $"{session.Server} is behind: it lacks changes that the cell has already followed. "
                    + $"It is not followed until it has caught up. {HowToAccept}"
            ),
            Freshness.Diverged => ServerFitness.LastResort(
                $"{session.Server} lacks changes that the cell has already followed. "
                    + $"Until it has caught up, following only takes rights away. {HowToAccept}"
            ),
            Freshness.Unknown => ServerFitness.LastResort(
                $"{session.Server} may be behind: its {PositionReader.AttributeIn(session.Dialect)} cannot be compared "
                    + "with that of the server that was followed before. So following only takes rights away. "
                    + "If it has every change: ptsldap sync accept"
            ),
            _ => ServerFitness.Good,
        };

    public Freshness FreshnessOf(ServerPosition server, DirectorySettings settings)
    {
        var freshness = server.ComparedWith(Position);

        // Where servers cannot be compared, the first in the settings is believed, unless it has lost its position.
        var isPreferred = server.Server == settings.Servers[0].ToString();
        var hasLostPosition = server.Newest.Count == 0 && Position is { Newest.Count: > 0 };
        return freshness == Freshness.Unknown && isPreferred && !hasLostPosition ? Freshness.Current : freshness;
    }

    /// <summary>Stores the position of a server from which the cell is about to be changed.</summary>
    public async Task<AppliedPosition> AdvanceAsync(ServerPosition server, Freshness freshness, KeyValueStore values)
    {
        if (freshness == Freshness.Unknown)
        {
            return this;
        }

        // A server that has diverged gives removals of its own, which the other servers may lack in their turn.
        var next = freshness == Freshness.Diverged && Position is not null ? Position.Union(server) : server;
        var json = JsonSerializer.Serialize(next);
        if (json != JsonSerializer.Serialize(Position))
        {
            await values.WriteAsync([(Topic, OnlyItem, json)]);
        }

        return new AppliedPosition(next);
    }
}
