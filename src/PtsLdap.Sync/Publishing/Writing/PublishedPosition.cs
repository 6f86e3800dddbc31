using PtsLdap.Storage.Guarding;
using PtsLdap.Sync.Ldap.Replication;
using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Publishing.Writing;

/// <summary>
/// How far the journal has been published, and what was published then. It is kept in the store, so that a requested
/// removal can still be told from drift after a restart.
/// </summary>
/// <param name="Snapshot">
/// The cell as it was last published. It is null before the first run, and when the journal does not lead from there
/// to the current cell.
/// </param>
/// <param name="People">The DNs of people that were used then.</param>
/// <param name="MatchedFingerprint">
/// The fingerprint of the settings under which the directory matched the snapshot. It is null while removals are held.
/// </param>
/// <param name="Unfinished">The entries that a run began to write, or could not write.</param>
/// <param name="HoldReason">
/// Why removals are held. They stay held until someone approves, even if the directory grows until they are a small
/// share of it.
/// </param>
internal sealed record PublishedPosition(
    Snapshot? Snapshot,
    PersonDns People,
    string? MatchedFingerprint,
    ImmutableHashSet<EntryKey> Unfinished,
    string? HoldReason
)
{
    private const string PositionTopic = "publish";
    private const string PeopleTopic = "publish-people";
    private const string LoginsTopic = "publish-logins";
    private const string OpenGroupsTopic = "publish-open-groups";
    private const string TakenNamesTopic = "publish-taken-names";

    // A stored value is found by its topic and a number. This is the number in a topic that has only one stored value.
    private const int OnlyItem = 0;

    /// <summary>
    /// The server that was last written to, and the changes that it then had. Null if that is not known.
    /// </summary>
    public ServerPosition? Written { get; init; }

    /// <summary>
    /// The AFS names that the directory has refused, because it takes each for the name of another entry. Such an entry
    /// gets its id added to its cn, for as long as it has that name.
    /// </summary>
    public ImmutableDictionary<EntryId, string> TakenNames { get; init; } = ImmutableDictionary<EntryId, string>.Empty;

    /// <summary>The claims under which the snapshot was published.</summary>
    public NameClaims Claims { get; init; } = NameClaims.None;

    public static PublishedPosition Load(StoreView store) =>
        LoadProgress(store) with
        {
            TakenNames = LoadTakenNames(store),
            Claims = LoadClaims(store),
        };

    public static ImmutableDictionary<EntryId, string> LoadTakenNames(StoreView store) =>
        LoadById(store, TakenNamesTopic);

    public static ImmutableHashSet<EntryId> LoadOpenGroups(StoreView store) =>
        [.. LoadById(store, OpenGroupsTopic).Keys];

    public static NameClaims LoadClaims(StoreView store) => NameClaims.Load(store.ReadValues(PublishedNames.Topic));

    /// <summary>How far the journal has been published, unless a group's entry has yet to be written. Any node may ask.</summary>
    public static JournalPosition? ReachedFor(EntryId group, StoreView store)
    {
        var stored = LoadStored(store);
        var isUnfinished = stored is null || stored.Unfinished.Values.Any(ids => ids.Contains(group.Value));
        return isUnfinished ? null : stored?.Position;
    }

    /// <param name="movedUsers">The users whose DN has changed since the last save.</param>
    public async Task SaveAsync(KeyValueStore values, IReadOnlyList<EntryId> movedUsers)
    {
        var unfinished = Unfinished
            .GroupBy(key => key.Kind, key => key.Id.Value)
            .ToDictionary(ids => ids.Key, ids => ids.ToArray());
        var stored = new StoredPosition(Snapshot?.Position, MatchedFingerprint, HoldReason, unfinished, Written);
        var dns = movedUsers.Select(id => (PeopleTopic, id.Value, People.ByUser.GetValueOrDefault(id)?.Text));

        var logins = movedUsers.Select(id => (LoginsTopic, id.Value, People.Logins.GetValueOrDefault(id)));

        var groups = movedUsers
            .Where(id => id.IsGroup)
            .Select(id => (OpenGroupsTopic, id.Value, People.OpenGroups.Contains(id) ? "open" : null));
        await values.WriteAsync([
            .. dns,
            .. logins,
            .. groups,
            (PositionTopic, OnlyItem, JsonSerializer.Serialize(stored)),
        ]);
    }

    public async Task<PublishedPosition> AddTakenNamesAsync(Dictionary<EntryId, string> names, KeyValueStore values)
    {
        await values.WriteAsync(names.Select(pair => (TakenNamesTopic, pair.Key.Value, (string?)pair.Value)));
        return this with { TakenNames = TakenNames.SetItems(names) };
    }

    private static PublishedPosition LoadProgress(StoreView store)
    {
        var current = store.Current;
        var people = LoadPeople(store);
        if (LoadStored(store) is not { } stored)
        {
            return new(Snapshot: null, people, MatchedFingerprint: null, Unfinished: [], HoldReason: null);
        }

        var snapshot = stored.Position is { } position ? Rewind(current, position, store.Journal) : null;
        var matchedFingerprint = snapshot is null ? null : stored.SettledUnder;
        var unfinished = stored.Unfinished.SelectMany(idsOfKind =>
            idsOfKind.Value.Select(id => new EntryKey(idsOfKind.Key, new EntryId(id)))
        );
        return new(snapshot, people, matchedFingerprint, [.. unfinished], stored.HoldReason)
        {
            Written = stored.Written,
        };
    }

    private static PersonDns LoadPeople(StoreView store)
    {
        var texts = store.ReadValues(PeopleTopic);
        var dns = texts.ToImmutableDictionary(row => new EntryId(row.Key), row => Dn.Parse(row.Value));
        return PersonDns.Empty with
        {
            ByUser = dns,
            Logins = LoadById(store, LoginsTopic),
            OpenGroups = LoadOpenGroups(store),
        };
    }

    private static ImmutableDictionary<EntryId, string> LoadById(StoreView store, string topic) =>
        store.ReadValues(topic).ToImmutableDictionary(row => new EntryId(row.Key), row => row.Value);

    private static StoredPosition? LoadStored(StoreView store) =>
        store.ReadValues(PositionTopic).TryGetValue(OnlyItem, out var json)
            ? JsonSerializer.Deserialize<StoredPosition>(json)
            : null;

    /// <summary>Undoes the changes made since a position. Gives null if the journal does not lead from there.</summary>
    private static Snapshot? Rewind(Snapshot current, JournalPosition position, Journal journal)
    {
        if (journal.Changes(position, current.Position) is not { } changes)
        {
            return null;
        }

        var cell = current.Cell;
        foreach (var change in changes.Reverse())
        {
            cell = cell.Apply(change.Undo());
        }

        return new Snapshot(cell, position);
    }

    /// <summary>The JSON in the stored value. Existing stores hold these property names, so they must not change.</summary>
    /// <param name="SettledUnder">The stored name of <see cref="MatchedFingerprint"/>.</param>
    private sealed record StoredPosition(
        [property: JsonPropertyName("Mark")] JournalPosition? Position,
        string? SettledUnder,
        string? HoldReason,
        Dictionary<PublishedKind, int[]> Unfinished,
        ServerPosition? Written
    );
}
