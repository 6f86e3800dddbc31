using PtsLdap.Afs.Flushing.Locating;

namespace PtsLdap.Afs.Flushing.Following;

/// <summary>The position in the journal from which one file server has yet to be flushed.</summary>
internal sealed record ServerPlace(IReadOnlyList<string> Addresses, JournalPosition Place);

/// <summary>
/// What flushing keeps in the store, so that a restart or another node loses no flush. The names are stored.
/// </summary>
/// <param name="Rules">The settings that shape a CPS. If they change, so may any CPS.</param>
/// <param name="ForNewServers">The place of a server that has none: a position from before it was registered.</param>
/// <param name="Servers">A server that is no longer listed keeps its place, because it may come back.</param>
/// <param name="Listed">The addresses of each server that the VLDB listed last.</param>
internal sealed record JournalPlaces(
    string Rules,
    JournalPosition ForNewServers,
    IReadOnlyList<ServerPlace> Servers,
    IReadOnlyList<IReadOnlyList<string>> Listed
)
{
    private const string Topic = "flush-places";
    private const int Item = 0;

    /// <summary>A place from which the journal does not tell what has changed.</summary>
    public static JournalPosition Unknown { get; } = new(Version: 0, Stamp: -1);

    public static JournalPosition Earlier(JournalPosition one, JournalPosition other) =>
        one == Unknown || one.Version < other.Version ? one : other;

    /// <summary>The places for servers that have been told of everything up to a position.</summary>
    public static JournalPlaces From(JournalPosition position, Policy policy)
    {
        var rules = FormattableString.Invariant(
            $"reach {policy.CpsReach}, suspend those who leave the filter {policy.SuspendDeparted}"
        );
        return new JournalPlaces(rules, ForNewServers: position, Servers: [], Listed: []);
    }

    /// <exception cref="StoreException">The store cannot be read.</exception>
    public static JournalPlaces Read(KeyValueStore values, Policy policy)
    {
        var fromStart = From(position: default, policy);
        var json = values.Read(Topic).GetValueOrDefault(Item);
        if (
            json is null
            || JsonSerializer.Deserialize<JournalPlaces>(json, JsonSerializerOptions.Web) is not { } stored
        )
        {
            return fromStart;
        }

        return stored.Rules == fromStart.Rules
            ? stored
            : fromStart with
            {
                ForNewServers = Unknown,
                Listed = stored.Listed,
            };
    }

    /// <summary>A server may have gained or lost addresses, so any common one identifies it.</summary>
    public JournalPosition PlaceOf(FileServer server)
    {
        var known = Servers.Where(other => other.Addresses.Intersect(server.Addresses).Any());
        return known.Select(other => other.Place).DefaultIfEmpty(ForNewServers).Aggregate(Earlier);
    }

    public JournalPlaces With(IReadOnlyList<ServerPlace> places)
    {
        var addresses = places.SelectMany(place => place.Addresses).ToHashSet();
        var others = Servers.Where(other => !other.Addresses.Any(addresses.Contains));
        return this with { Servers = [.. others, .. places] };
    }

    public string ToJson() => JsonSerializer.Serialize(this, JsonSerializerOptions.Web);

    /// <exception cref="StoreException">They were not written.</exception>
    public Task WriteAsync(KeyValueStore values) => values.WriteAsync([(Topic, Item, ToJson())], needsLease: false);
}
