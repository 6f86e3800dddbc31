namespace PtsLdap.Protection.Snapshots;

/// <summary>The whole protection database at one moment. Immutable, so any thread reads it without a lock.</summary>
/// <remarks>It checks nobody's rights, so Rx, the API and the console read it through <see cref="CellView"/>.</remarks>
public sealed partial record Cell
{
    private static readonly Comparer<OrderKey> BySerial = Comparer<OrderKey>.Create(
        (a, b) => a.Serial.CompareTo(b.Serial)
    );

    // Load waits for other threads, which a static initializer must never do.
    private static readonly Lazy<Cell> LazyInitial = new(CreateInitial);

    private Cell() { }

    /// <summary>A new cell: the system entries and nothing else.</summary>
    public static Cell Initial => LazyInitial.Value;

    public MaxIds MaxIds { get; private init; }

    public int LastSerial { get; private init; }

    /// <summary>The ids of deleted entries, and others that were found on ACLs. They are never allocated.</summary>
    public IdSet Retired { get; private init; } = IdSet.Empty;

    /// <summary>Who had each retired id last, where that is known. The id may be in use again.</summary>
    public ImmutableDictionary<EntryId, FormerHolder> FormerHolders { get; private init; } =
        ImmutableDictionary<EntryId, FormerHolder>.Empty;

    /// <summary>When memberships end by themselves. Those that are due stay until a change removes them.</summary>
    public MembershipEnds Ends { get; private init; } = MembershipEnds.None;

    public int Count => Nodes.Count;

    /// <summary>This takes a step for each owner.</summary>
    internal int GroupCount => Indexes.GroupsByOwner.IdCount;

    /// <summary>The groups whose name begins with system:.</summary>
    public IdSet SystemGroups => Indexes.SystemGroups[true];

    /// <summary>Every entry, oldest first.</summary>
    public IEnumerable<Entry> Entries => CreationOrder.Select(key => Nodes[key.Id].Entry);

    private ImmutableDictionary<EntryId, Node> Nodes { get; init; } = ImmutableDictionary<EntryId, Node>.Empty;

    private ImmutableDictionary<EntryName, EntryId> IdsByName { get; init; } =
        ImmutableDictionary<EntryName, EntryId>.Empty;

    private CellIndexes Indexes { get; init; } = CellIndexes.Empty;

    private ImmutableList<OrderKey> CreationOrder { get; init; } = [];

    /// <summary>Builds a cell from stored rows.</summary>
    public static Cell Load(
        IReadOnlyCollection<Entry> entries,
        IEnumerable<Membership> memberships,
        IEnumerable<EntryId> retired,
        MaxIds maxIds,
        int lastSerial
    )
    {
        // File servers wait for the load, so what does not depend on the memberships is built while they are read.
        var withoutNodes = Task.Run(() => IndexEntries(entries));
        var groupMemberPairs = new List<long>();
        var memberGroupPairs = new List<long>();
        foreach (var (group, member) in memberships)
        {
            groupMemberPairs.Add(IdSet.PairOf(group, member));
            memberGroupPairs.Add(IdSet.PairOf(member, group));
        }

        var groupingByMember = Task.Run(() => IdSet.GroupByKey(memberGroupPairs));
        var membersOf = IdSet.GroupByKey(groupMemberPairs);
        var groupsOf = groupingByMember.GetAwaiter().GetResult();
        var nodes = entries.ToImmutableDictionary(
            entry => entry.Id,
            entry => new Node(entry, SetOf(membersOf, entry), SetOf(groupsOf, entry))
        );
        return withoutNodes.GetAwaiter().GetResult() with
        {
            Nodes = nodes,
            Retired = IdSet.Of(retired),
            MaxIds = maxIds,
            LastSerial = lastSerial,
        };

        static IdSet SetOf(Dictionary<int, IdSet> sets, Entry entry) =>
            sets.GetValueOrDefault(entry.Id.Value, IdSet.Empty);
    }

    public Cell WithFormerHolders(IEnumerable<KeyValuePair<EntryId, FormerHolder>> holders) =>
        this with
        {
            FormerHolders = FormerHolders.SetItems(holders),
        };

    public Cell WithEnds(IEnumerable<MembershipEnd> ends) => this with { Ends = MembershipEnds.Of(ends) };

    /// <summary>The removals of the memberships that have reached their end at a time.</summary>
    public Decision ExpireAt(DateTime now)
    {
        var after = this;
        var removals = new List<Change>();
        foreach (var (group, member, until) in Ends.DueAt(now))
        {
            var removal = new MemberRemoved(Nodes[group].Entry.Ref, Nodes[member].Entry.Ref)
            {
                Until = until,
                HasExpired = true,
            };
            after = after.Apply(removal);
            removals.Add(removal);
        }

        return new Decision(after, removals, Subject: null);
    }

    public Entry? Find(EntryId id) => Nodes.TryGetValue(id, out var node) ? node.Entry : null;

    public Entry? Find(EntryName name) => IdsByName.TryGetValue(name, out var id) ? Nodes[id].Entry : null;

    /// <summary>The entry with a serial, whatever its id and name have become.</summary>
    public Entry? FindBySerial(int serial)
    {
        var index = CreationOrder.BinarySearch(new OrderKey(serial, EntryId.None), BySerial);
        return index < 0 ? null : Nodes[CreationOrder[index].Id].Entry;
    }

    public IdSet MembersOf(EntryId group) => Nodes.TryGetValue(group, out var node) ? node.Members : IdSet.Empty;

    public IdSet GroupsOf(EntryId member) => Nodes.TryGetValue(member, out var node) ? node.Groups : IdSet.Empty;

    /// <summary>The groups that an entry owns; the orphans for <see cref="EntryId.None"/>.</summary>
    public IdSet OwnedBy(EntryId owner) => Indexes.GroupsByOwner[owner];

    /// <summary>The entries whose link or match has a directory entry's UUID.</summary>
    public IdSet TiedTo(string uuid) => Indexes.ByDirectoryUuid[uuid];

    /// <summary>The users whose names would be Kerberos instances of a login, such as ana.admin for ana.</summary>
    public IdSet InstancesOf(EntryName login) => Indexes.InstancesByLogin[login];

    /// <summary>What AFS calls an entry's membership: the members of a group, or the groups of a user.</summary>
    public IdSet MembershipOf(EntryId id) => id.IsGroup ? MembersOf(id) : GroupsOf(id);

    public bool WasEverUsed(EntryId id) => Nodes.ContainsKey(id) || Retired.Contains(id);

    /// <summary>The entries whose serial is greater than the given one, oldest first.</summary>
    public IEnumerable<Entry> EntriesAfter(int serial)
    {
        var found = CreationOrder.BinarySearch(new OrderKey(serial, EntryId.None), BySerial);
        var first = found >= 0 ? found + 1 : ~found;
        for (var i = first; i < CreationOrder.Count; i++)
        {
            yield return Nodes[CreationOrder[i].Id].Entry;
        }
    }

    internal Cell WithRetired(IEnumerable<EntryId> ids) => this with { Retired = IdSet.Of(Retired.Union(ids)) };

    internal Cell WithCounters(MaxIds maxIds, int lastSerial) => this with { MaxIds = maxIds, LastSerial = lastSerial };

    /// <summary>A cell that has only its indexes.</summary>
    private static Cell IndexEntries(IReadOnlyCollection<Entry> entries) =>
        new()
        {
            IdsByName = entries.ToImmutableDictionary(entry => entry.Name, entry => entry.Id),
            Indexes = CellIndexes.Of(entries),
            CreationOrder = [.. entries.Select(OrderKey.Of).Order(BySerial)],
        };

    private static Cell CreateInitial()
    {
        Entry[] entries =
        [
            SystemEntry(EntryId.Administrators, "system:administrators", serial: 1).WithQuotaStarted(),
            SystemEntry(EntryId.Backup, "system:backup", serial: 2),
            SystemEntry(EntryId.AnyUser, "system:anyuser", serial: 3),
            SystemEntry(EntryId.AuthUser, "system:authuser", serial: 4),
            SystemEntry(EntryId.Viewers, "system:ptsviewers", serial: 5),
            SystemEntry(EntryId.Anonymous, "anonymous", serial: 6).WithQuotaStarted(),
        ];
        var maxIds = new MaxIds(User: 0, Group: EntryId.Backup.Value);
        return Load(entries, memberships: [], retired: [], maxIds, lastSerial: entries.Length);
    }

    private static Entry SystemEntry(EntryId id, string name, int serial) =>
        new(id, EntryName.Parse(name), serial, Owner: EntryId.Administrators, Creator: EntryId.Administrators);

    /// <summary>An entry, with its direct members and the groups that hold it directly.</summary>
    private sealed record Node(Entry Entry, IdSet Members, IdSet Groups);

    /// <summary>An entry's place in the order of creation. Only the serial is compared.</summary>
    private readonly record struct OrderKey(int Serial, EntryId Id)
    {
        public static OrderKey Of(Entry entry) => new(entry.Serial, entry.Id);
    }
}
