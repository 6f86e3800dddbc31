using PtsLdap.Sync.Ldap.Replication;

namespace PtsLdap.Sync.Following.Mirror;

/// <summary>
/// A copy in memory of the directory's people and groups, as they were last read. It records its own changes. Only one
/// thread may use it at a time.
/// </summary>
internal sealed class DirectoryMirror(ServerPosition position)
{
    private readonly Dictionary<string, MirroredEntry> _people = [];
    private readonly Dictionary<string, MirroredEntry> _groups = [];
    private readonly Dictionary<string, MirroredEntry> _filterGroups = [];
    private readonly List<GroupFilter> _filters = [];
    private readonly Dictionary<Dn, ListedEntry> _otherMembers = [];
    private readonly List<MirroredEntry> _withoutUuid = [];
    private readonly ListIndex<LdapValue, MirroredEntry> _byOwnValue = new();
    private readonly ListIndex<LdapValue, MirroredEntry> _byMember = new();
    private readonly ListIndex<string, Dn> _listedDnsByUuid = new();
    private readonly HashSet<MirroredEntry> _dynamicAndInnerGroups = new(ReferenceEqualityComparer.Instance);
    private readonly HashSet<MirroredEntry> _incomplete = new(ReferenceEqualityComparer.Instance);
    private List<MirrorChange> _changes = [];

    /// <summary>The server that was read, and the changes that it had when the last read began.</summary>
    public ServerPosition Position { get; set; } = position;

    /// <summary>Whether the server had all that the cell has followed before, at the last full read.</summary>
    public Freshness Freshness { get; init; }

    /// <summary>Where the followed people are. Others are read too, from wherever a login can be.</summary>
    public Dn UsersBase { get; init; } = Dn.Root;

    public Dn PeopleBase { get; init; } = Dn.Root;

    /// <summary>Everyone who has a login, whether they are followed or not, by UUID.</summary>
    public IReadOnlyDictionary<string, MirroredEntry> People => _people;

    /// <summary>The followed groups, by UUID. One directory entry may be both a person and a group.</summary>
    public IReadOnlyDictionary<string, MirroredEntry> Groups => _groups;

    /// <summary>The filters for which the people have their tags.</summary>
    public IReadOnlyList<GroupFilter> Filters => _filters;

    /// <summary>Entries whose UUID cannot be read, and which therefore cannot be linked.</summary>
    public IReadOnlyList<MirroredEntry> WithoutUuid => _withoutUuid;

    /// <summary>What is at each DN that a group lists, and that none of the people and groups has.</summary>
    public IReadOnlyDictionary<Dn, ListedEntry> OtherMembers => _otherMembers;

    /// <summary>The entries that matched at the last full read, and lack the attribute that would name them.</summary>
    public IReadOnlyList<Dn> Nameless { get; set; } = [];

    /// <summary>The URL of each part under the bases that was left out.</summary>
    public IReadOnlyList<string> PassedOverReferrals { get; set; } = [];

    public AccountCalendar Calendar { get; } = new();

    public IEnumerable<MirroredEntry> Followed =>
        People.Values.Where(person => person.IsFollowed).Concat(Groups.Values);

    public IReadOnlyCollection<MirroredEntry> DynamicAndInnerGroups => _dynamicAndInnerGroups;

    /// <summary>The entries of which the account may not read everything.</summary>
    public IReadOnlyCollection<MirroredEntry> Incomplete => _incomplete;

    /// <summary>Every value that some group lists.</summary>
    public IEnumerable<LdapValue> ListedValues => _byMember.Keys;

    /// <summary>What has changed since <see cref="TakeChanges"/> was last called.</summary>
    public IReadOnlyList<MirrorChange> Changes => _changes;

    public IReadOnlyDictionary<string, MirroredEntry> OfKind(EntryKind kind) =>
        kind == EntryKind.Group ? Groups : People;

    public MirroredEntry? Find(EntryKind kind, string uuid) =>
        kind == EntryKind.User
            ? _people.GetValueOrDefault(uuid)
            : _groups.GetValueOrDefault(uuid) ?? _filterGroups.GetValueOrDefault(uuid);

    /// <summary>The person with a UUID, or else the group.</summary>
    public MirroredEntry? FindAny(string? uuid) =>
        uuid is null ? null : Find(EntryKind.User, uuid) ?? Find(EntryKind.Group, uuid);

    /// <summary>The people and followed groups that have a DN, a login or a tag as their own.</summary>
    public IReadOnlyList<MirroredEntry> Having(LdapValue value) => _byOwnValue[value];

    /// <summary>What a group takes in by listing a value. That may be an inner group.</summary>
    public IReadOnlyList<MirroredEntry> NamedBy(LdapValue value)
    {
        if (value is not Dn dn || !_otherMembers.TryGetValue(dn, out var listed))
        {
            return Having(value);
        }

        return (FindAny(listed.Uuid) ?? listed.InnerGroup) is { } entry ? [entry] : [];
    }

    /// <summary>An entry's DN, and the other spellings by which the server has said that groups list it.</summary>
    public IEnumerable<Dn> DnsOf(MirroredEntry entry) =>
        entry.Filter is null ? _listedDnsByUuid[entry.Uuid].Append(entry.Dn) : [];

    /// <summary>The followed and inner groups that list a value.</summary>
    public IReadOnlyList<MirroredEntry> GroupsListing(LdapValue value) => _byMember[value];

    /// <summary>
    /// The people who have a login, in an order that does not change. Kerberos gives tickets by name, so each of them can
    /// act as the AFS user of that name, whether the sync follows them or not.
    /// </summary>
    public IReadOnlyList<MirroredEntry> HoldersOf(EntryName login)
    {
        // No ticket leads to a name with a capital letter.
        var holders = login == login.ToLower() ? Having(MemberValue.Login(login.ToString())) : [];
        return holders.Count <= 1 ? holders : [.. holders.OrderBy(holder => holder.Dn.Text, StringComparer.Ordinal)];
    }

    /// <summary>Whether the account may not read an attribute in some followed entry.</summary>
    public bool Hides(string attribute) =>
        _incomplete.Any(entry => entry.IsFollowed && entry.Unreadable.Contains(attribute));

    public List<MirrorChange> TakeChanges()
    {
        var taken = _changes;
        _changes = [];
        return taken;
    }

    /// <summary>This must come before the people are read.</summary>
    public void AddFilter(GroupFilter filter)
    {
        var group = filter.AsGroup(UsersBase);
        _filters.Add(filter);
        _filterGroups.Add(group.Uuid, group);
        _byMember.Add(group.Members, group);
    }

    /// <summary>Takes the result of a search for all people, or for all followed groups.</summary>
    public void ReplaceAll(EntryKind kind, IReadOnlyList<MirroredEntry> found)
    {
        Replace(kind, [.. OfKind(kind).Keys], found);

        var before = _withoutUuid.FindAll(entry => entry.Kind == kind);
        var after = found.Where(entry => entry.Uuid.Length == 0).ToList();
        if (before.Count != after.Count || !before.Zip(after).All(pair => pair.First.HasSameContent(pair.Second)))
        {
            _withoutUuid.RemoveAll(entry => entry.Kind == kind);
            _withoutUuid.AddRange(after);
            before.ForEach(entry => Record(entry, after: null));
            after.ForEach(entry => Record(before: null, entry));
        }
    }

    /// <summary>Takes the result of a search for some UUIDs. Those that it did not find are gone.</summary>
    public void Replace(EntryKind kind, IEnumerable<string> soughtUuids, IEnumerable<MirroredEntry> found)
    {
        var gone = soughtUuids.ToHashSet();
        foreach (var entry in found.Where(entry => entry.Uuid.Length > 0))
        {
            gone.Remove(entry.Uuid);
            Set(entry);
        }

        foreach (var uuid in gone)
        {
            if ((kind == EntryKind.Group ? _groups : _people).Remove(uuid, out var before))
            {
                Record(before, after: null);
            }
        }
    }

    /// <param name="listed">Null if no group lists the DN any more, or if a person or a followed group has it now.</param>
    public void SetOtherMember(Dn dn, ListedEntry? listed)
    {
        var before = _otherMembers.GetValueOrDefault(dn);
        if (listed?.HasSameContent(before) ?? before is null)
        {
            return;
        }

        _otherMembers.Remove(dn);
        if (before?.Uuid is { } oldUuid)
        {
            _listedDnsByUuid.Remove([oldUuid], _listedDnsByUuid[oldUuid].First(known => known == dn));
        }

        if (listed is not null)
        {
            _otherMembers[dn] = listed;
            _listedDnsByUuid.Add(listed.Uuid is { } uuid ? [uuid] : [], dn);
        }

        if (before?.InnerGroup is not null || listed?.InnerGroup is not null)
        {
            Record(before?.InnerGroup, listed?.InnerGroup);
        }

        // An entry that this DN is another spelling of has gained or lost groups, as a new entry would.
        var spelt = new[] { FindAny(before?.Uuid), FindAny(listed?.Uuid) }.OfType<MirroredEntry>();
        _changes.AddRange(spelt.Select(entry => new MirrorChange(Before: null, entry)));
    }

    /// <summary>Starts and ends the accounts whose time has come.</summary>
    public void AdvanceTo(DateTime now)
    {
        foreach (var person in Calendar.DueAt(now).Select(turn => _people[turn.Uuid]))
        {
            Calendar.Remove(person);
            Set(person with { IsDisabled = person.Term.TurnsAwayAt(now) });
        }
    }

    private void Set(MirroredEntry entry)
    {
        var entries = entry.IsGroup ? _groups : _people;
        var before = entries.GetValueOrDefault(entry.Uuid);
        if (before is null || !before.HasSameContent(entry))
        {
            entries[entry.Uuid] = entry;
            Record(before, entry);
        }
    }

    private void Record(MirroredEntry? before, MirroredEntry? after)
    {
        _changes.Add(new MirrorChange(before, after));
        if (before is not null)
        {
            _byOwnValue.Remove([.. before.OwnValues, .. before.Tags, .. before.PossibleTags], before);
            _byMember.Remove(before.Members, before);
            _dynamicAndInnerGroups.Remove(before);
            _incomplete.Remove(before);
            Calendar.Remove(before);
        }

        if (after is null)
        {
            return;
        }

        var isInnerGroup = after is { IsGroup: true, IsFollowed: false };
        _byOwnValue.Add(isInnerGroup ? [] : [.. after.OwnValues, .. after.Tags, .. after.PossibleTags], after);
        _byMember.Add(after.Members, after);
        Calendar.Add(after);
        if (isInnerGroup || after.IsDynamic)
        {
            _dynamicAndInnerGroups.Add(after);
        }

        if (after.Unreadable.Length > 0)
        {
            _incomplete.Add(after);
        }
    }
}
