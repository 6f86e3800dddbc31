using System.Collections.Immutable;

namespace PtsLdap.Protection;

/// <summary>The whole protection database at one moment. Immutable, so any thread reads it without a lock.</summary>
/// <remarks>It checks nobody's rights: front doors read through <see cref="CellView"/>.</remarks>
public sealed partial record Cell
{
    private static readonly Comparer<(int Serial, EntryId Id)> BySerial = Comparer<(int Serial, EntryId Id)>.Create(
        (a, b) => a.Serial.CompareTo(b.Serial)
    );

    private Cell() { }

    /// <summary>A new cell: the system entries and nothing else.</summary>
    public static Cell Initial { get; } = CreateInitial();

    public MaxIds MaxIds { get; private init; }

    public int LastSerial { get; private init; }

    /// <summary>The ids of deleted entries. They may still stand on ACLs, so they are never allocated again.</summary>
    public IdSet Retired { get; private init; } = IdSet.Empty;

    public int Count => Nodes.Count;

    /// <summary>Every entry, oldest first.</summary>
    public IEnumerable<Entry> Entries => Order.Select(place => Nodes[place.Id].Entry);

    private ImmutableDictionary<EntryId, Node> Nodes { get; init; } = ImmutableDictionary<EntryId, Node>.Empty;

    private ImmutableDictionary<EntryName, EntryId> Names { get; init; } =
        ImmutableDictionary<EntryName, EntryId>.Empty;

    private ImmutableDictionary<EntryId, IdSet> Owned { get; init; } = ImmutableDictionary<EntryId, IdSet>.Empty;

    private ImmutableList<(int Serial, EntryId Id)> Order { get; init; } = [];

    /// <summary>Builds a cell from stored rows.</summary>
    public static Cell Load(
        IReadOnlyCollection<Entry> entries,
        IEnumerable<Membership> memberships,
        IEnumerable<EntryId> retired,
        MaxIds maxIds,
        int lastSerial
    )
    {
        var (members, groups) = (new List<long>(), new List<long>());
        foreach (var (group, member) in memberships)
        {
            members.Add(IdSet.PairOf(group, member));
            groups.Add(IdSet.PairOf(member, group));
        }

        var (membersOf, groupsOf) = (IdSet.Collect(members), IdSet.Collect(groups));
        return new Cell
        {
            Nodes = entries.ToImmutableDictionary(
                entry => entry.Id,
                entry => new Node(entry, SetOf(membersOf, entry), SetOf(groupsOf, entry))
            ),
            Names = entries.ToImmutableDictionary(entry => entry.Name, entry => entry.Id),
            Owned = entries
                .Where(entry => entry.Id.IsGroup)
                .GroupBy(entry => entry.Owner, entry => entry.Id)
                .ToImmutableDictionary(owned => owned.Key, IdSet.Of),
            Order = [.. entries.Select(entry => (entry.Serial, entry.Id)).Order(BySerial)],
            Retired = IdSet.Of(retired),
            MaxIds = maxIds,
            LastSerial = lastSerial,
        };

        static IdSet SetOf(Dictionary<int, IdSet> sets, Entry entry) =>
            sets.GetValueOrDefault(entry.Id.Value, IdSet.Empty);
    }

    public Entry? Find(EntryId id) => Nodes.TryGetValue(id, out var node) ? node.Entry : null;

    public Entry? Find(EntryName name) => Names.TryGetValue(name, out var id) ? Nodes[id].Entry : null;

    public IdSet MembersOf(EntryId group) => Nodes.TryGetValue(group, out var node) ? node.Members : IdSet.Empty;

    public IdSet GroupsOf(EntryId member) => Nodes.TryGetValue(member, out var node) ? node.Groups : IdSet.Empty;

    /// <summary>The groups that an entry owns; the orphans for <see cref="EntryId.None"/>.</summary>
    public IdSet OwnedBy(EntryId owner) => Owned.GetValueOrDefault(owner, IdSet.Empty);

    /// <summary>What AFS calls an entry's membership: the members of a group, or the groups of a user.</summary>
    public IdSet MembershipOf(EntryId id) => id.IsGroup ? MembersOf(id) : GroupsOf(id);

    public bool WasEverUsed(EntryId id) => Nodes.ContainsKey(id) || Retired.Contains(id);

    /// <summary>The entries whose serial is greater than the given one, oldest first.</summary>
    public IEnumerable<Entry> EntriesAfter(int serial)
    {
        var found = Order.BinarySearch((serial, default), BySerial);
        for (var i = found >= 0 ? found + 1 : ~found; i < Order.Count; i++)
        {
            yield return Nodes[Order[i].Id].Entry;
        }
    }

    private static Cell CreateInitial()
    {
        (EntryId Id, string Name)[] system =
        [
            (EntryId.Administrators, "system:administrators"),
            (EntryId.Backup, "system:backup"),
            (EntryId.AnyUser, "system:anyuser"),
            (EntryId.AuthUser, "system:authuser"),
            (EntryId.Viewers, "system:ptsviewers"),
            (EntryId.Anonymous, "anonymous"),
        ];
        var entries = system
            .Select(
                (entry, i) =>
                    new Entry(
                        entry.Id,
                        EntryName.Parse(entry.Name),
                        i + 1,
                        EntryId.Administrators,
                        EntryId.Administrators
                    )
            )
            .Select(entry => entry.Id.IsUser || entry.Id == EntryId.Administrators ? entry.WithQuotaStarted() : entry);
        return Load([.. entries], [], [], new MaxIds(0, EntryId.Backup.Value), system.Length);
    }

    private sealed record Node(Entry Entry, IdSet Members, IdSet Groups);
}
