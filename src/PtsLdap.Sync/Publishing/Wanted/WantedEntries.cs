using PtsLdap.Storage.Guarding;
using PtsLdap.Sync.Publishing.Found;

namespace PtsLdap.Sync.Publishing.Wanted;

/// <summary>
/// What the directory should hold for one state of the cell. Each entry is worked out when it is asked for. This class
/// does no I/O, and only one thread may use an instance at a time.
/// </summary>
/// <param name="scope">Limits the members that large groups list. Null if all groups list all their members.</param>
internal sealed class WantedEntries(
    Cell cell,
    Policy policy,
    DirectoryLayout layout,
    Naming naming,
    Disclosure disclosure,
    MemberScope? scope = null
)
{
    // Many groups may name the same inner group or stand-in, and then share its DN.
    private readonly Dictionary<EntryId, Dn?> _namedDns = [];
    private readonly FieldTexts _fieldTexts = new(cell, policy, layout);

    public Cell Cell => cell;

    public Policy Policy => policy;

    public DirectoryLayout Layout => layout;

    public IReadOnlyDictionary<EntryId, Dn> People => naming.People;

    public CommonNames Names { get; } = new(cell, naming.TakenNames, naming.Claims);

    public NameClaims Claims => naming.Claims;

    public InnerGroups Inner { get; } = new(cell, policy, layout.Settings, naming.OpenGroups, disclosure);

    /// <summary>The keys of all wanted entries, and of some that are not wanted.</summary>
    public IEnumerable<EntryKey> PossibleKeys =>
        cell.Entries.Where(entry => !People.ContainsKey(entry.Id)).SelectMany(entry => KeysOf(entry.Id));

    public WantedEntries IgnoringPrivacy() => new(cell, policy, layout, naming, Disclosure.Everything, scope);

    public WantedEntries Within(MemberScope? other) => new(cell, policy, layout, naming, disclosure, other);

    /// <summary>The claims, with the names of those among some entries that are published groups.</summary>
    /// <param name="earlier">The cell as it was last published, which tells of a group whose id was changed.</param>
    public NameClaims ClaimNamesOf(IEnumerable<Entry> entries, Cell? earlier)
    {
        var claims = naming.Claims;
        var groups = entries.Where(entry => IsWanted(PublishedKind.Group, entry));
        foreach (var group in groups.OrderBy(group => group.PublishedName is null).ThenBy(group => group.Serial))
        {
            var name = PublishedNames.WantedBy(group);
            var formerId = earlier?.FindBySerial(group.Serial)?.Id ?? group.Id;
            if (formerId != group.Id && claims.Has(formerId, name))
            {
                claims = claims.Without(formerId, name).With(group.Id, name);
            }
            else if (Names.MayHaveItsName(group) && !claims.IsAnothers(name, group.Id))
            {
                claims = claims.With(group.Id, name);
            }
        }

        return claims;
    }

    /// <summary>The keys under which a user or a group may be published.</summary>
    public IEnumerable<EntryKey> KeysOf(EntryId id) =>
        id.IsGroup
            ? layout.GroupKinds.Select(kind => new EntryKey(kind, id))
            : [new EntryKey(PublishedKind.StandIn, id)];

    /// <summary>Gives null if no entry with this key is wanted.</summary>
    public Dn? DnOf(EntryKey key)
    {
        if (cell.Find(key.Id) is not { } entry)
        {
            return null;
        }

        return IsWanted(key.Kind, entry) ? DnInContainer(key.Kind, entry) : null;
    }

    /// <summary>Gives null if no entry with this key is wanted.</summary>
    public PublishedEntry? EntryOf(EntryKey key)
    {
        if (DnOf(key) is not { } dn || cell.Find(key.Id) is not { } entry)
        {
            return null;
        }

        var fields = layout.FieldsOf(key.Kind).Select(field => ValuesOf(field, entry)).ToArray();
        return new PublishedEntry(key, dn, fields, MembersOf(key));
    }

    /// <summary>Whether privacy allows the entry to list its members.</summary>
    public bool ShowsMembers(EntryKey key)
    {
        if (cell.Find(key.Id) is not { } group)
        {
            return false;
        }

        // A posixGroup has no audience attribute, so the access rules cannot hide its members.
        var isProtectedByAccessRules = disclosure == Disclosure.WithPrivateMembers && key.Kind == PublishedKind.Group;
        return Inner.IsPublic(group, Right.ListMembers) || isProtectedByAccessRules;
    }

    /// <summary>The wanted values of the entry's member attribute.</summary>
    public HashSet<LdapValue> MembersOf(EntryKey key)
    {
        var ids = MemberIds(key);
        var members = new HashSet<LdapValue>(ids.Count);
        foreach (var id in ids)
        {
            AddReferences(key.Kind, id, members);
        }

        return members;
    }

    /// <summary>Adds the values by which an entry of the given kind names a member. There may be none.</summary>
    public void AddReferences(PublishedKind fromKind, EntryId id, HashSet<LdapValue> values)
    {
        var isPosix = fromKind == PublishedKind.PosixGroup;
        if ((isPosix ? MemberUidOf(id) : DnNaming(id)) is not { } value)
        {
            return;
        }

        values.Add(value);
        if (isPosix && layout.IsRfc2307bis)
        {
            values.Add(DnNaming(id)!);
        }
    }

    /// <summary>The users and groups that a group lists: its own members, and those of expanded inner groups.</summary>
    public IReadOnlyCollection<EntryId> MemberIds(EntryKey key)
    {
        if (key.Kind == PublishedKind.StandIn || !ShowsMembers(key))
        {
            return [];
        }

        if (scope is not null && scope.Limits(key))
        {
            return [.. scope.Members.Where(id => Lists(key, id))];
        }

        // Ids are in ascending order and those of groups are negative, so inner groups come first.
        var directMembers = cell.MembersOf(key.Id);
        var hasInnerGroups = directMembers.FirstOrDefault().IsGroup;
        if (!hasInnerGroups)
        {
            return directMembers.Any(IsWithheld) ? [.. directMembers.Where(id => !IsWithheld(id))] : directMembers;
        }

        var ids = Nesting.Reach([key.Id], policy.CpsReach, MembersToInclude);
        ids.RemoveWhere(id => !MayList(key, id));
        return ids;

        IEnumerable<EntryId> MembersToInclude(EntryId group) =>
            group == key.Id || Inner.IsExpanded(key, group) ? cell.MembersOf(group) : [];
    }

    /// <summary>Only a person has a login, by their entry or by a stand-in in another directory. And the syntax of memberUid is ASCII.</summary>
    public LdapValue? MemberUidOf(EntryId id)
    {
        if (cell.Find(id) is not { } user)
        {
            return null;
        }

        var hasLogin = People.ContainsKey(id) || (layout.StandInsHaveLogins && UserNames.CanBeAPerson(user));
        if (!hasLogin)
        {
            return null;
        }

        var login = naming.Logins.GetValueOrDefault(id) ?? user.Name.ToString();
        return PersonDns.IsUsableLogin(login) ? new LdapValue(login) : null;
    }

    /// <summary>
    /// The DN by which a group names a member or an owner. It is null if there is none, or privacy forbids it.
    /// </summary>
    public Dn? DnNaming(EntryId id)
    {
        if (People.TryGetValue(id, out var dn) || _namedDns.TryGetValue(id, out dn))
        {
            return dn;
        }

        dn = id.IsGroup ? DnOfGroup(id) : DnOfStandIn(id);
        _namedDns[id] = dn;
        return dn;
    }

    /// <summary>Applications trust published groups, so none names a suspended user as a member or an owner.</summary>
    public bool IsWithheld(EntryId id) =>
        disclosure != Disclosure.Everything && cell.Find(id) is { } entry && UserStates.IsSuspended(entry, policy);

    private Dn? DnOfGroup(EntryId id)
    {
        // A followed group is in the directory already, so it is named by its own DN.
        var group = cell.Find(id);
        if (
            group is { Link: { Departed: null, Filter: null } }
            && !layout.Settings.IsElsewhere
            && Inner.IsPublic(group, Right.Examine)
        )
        {
            return Dn.TryParse(group.Link.Dn);
        }

        return DnOf(new EntryKey(PublishedKind.Group, id));
    }

    private Dn? DnOfStandIn(EntryId id) =>
        cell.Find(id) is { } user ? DnInContainer(PublishedKind.StandIn, user) : null;

    private bool IsWanted(PublishedKind kind, Entry entry)
    {
        if (kind == PublishedKind.StandIn)
        {
            var isUserWithoutAccount = entry.Id.IsUser && !People.ContainsKey(entry.Id);
            return isUserWithoutAccount && !IsWithheld(entry.Id) && IsNamedByWantedGroup(entry.Id);
        }

        var isOrdinaryGroup = entry.Id.IsGroup && !entry.Id.IsImplicitGroup;
        var isInDirectoryAlready = entry.Link is not null && !layout.Settings.IsElsewhere;
        var isKindEnabled = kind == PublishedKind.Group || layout.Settings.PosixGroups;
        if (!isOrdinaryGroup || isInDirectoryAlready || !isKindEnabled)
        {
            return false;
        }

        return Inner.IsPublic(entry, Right.Examine) && layout.Settings.Selects(entry);
    }

    /// <summary>Whether any published group has the user as a member or as its owner.</summary>
    private bool IsNamedByWantedGroup(EntryId user)
    {
        var containingGroups = Nesting.Reach([user], policy.CpsReach, cell.GroupsOf);
        var listingGroups = containingGroups
            .Select(group => new EntryKey(PublishedKind.Group, group))
            .Where(key => ShowsMembers(key) && Lists(key, user))
            .Select(key => key.Id);
        var ownedGroups = layout.Dialect.StandInCanOwn ? cell.OwnedBy(user) : IdSet.Empty;
        var namingGroups = listingGroups.Concat(ownedGroups);
        return namingGroups.Any(group => DnOf(new EntryKey(PublishedKind.Group, group)) is not null);
    }

    /// <summary>
    /// The same test as in <see cref="MemberIds"/>, made from the member's side, where it costs far less.
    /// </summary>
    private bool Lists(EntryKey key, EntryId member)
    {
        var isDirect = cell.GroupsOf(member).Contains(key.Id);
        return MayList(key, member)
            && (isDirect || Nesting.Reach([member], policy.CpsReach, GroupsListing).Contains(key.Id));

        IEnumerable<EntryId> GroupsListing(EntryId id) =>
            id == member || Inner.IsExpanded(key, id) ? cell.GroupsOf(id) : [];
    }

    private bool MayList(EntryKey key, EntryId member) =>
        member.IsUser
            ? !IsWithheld(member)
            : member != key.Id && !Inner.ListsOnlyUsers(key) && !Inner.IsExpanded(key, member);

    /// <summary>The DN that the entry has if it is published.</summary>
    private Dn DnInContainer(PublishedKind kind, Entry entry)
    {
        var commonName = kind == PublishedKind.PosixGroup ? Names.OfPosixGroup(entry) : Names.Of(entry);
        return layout.ContainerOf(kind).Child("cn", commonName);
    }

    private LdapValue[] ValuesOf(string field, Entry entry)
    {
        if (field == DirectoryLayout.DescriptionAttribute)
        {
            return Array.ConvertAll(_fieldTexts.DescriptionsOf(entry), text => new LdapValue(text));
        }

        if (field != layout.Dialect.OwnerAttribute)
        {
            return [new LdapValue(_fieldTexts.Of(field, entry))];
        }

        var ownerIsStandIn = entry.Owner.IsUser && !People.ContainsKey(entry.Owner);
        if (IsWithheld(entry.Owner) || (ownerIsStandIn && !layout.Dialect.StandInCanOwn))
        {
            return [];
        }

        return DnNaming(entry.Owner) is { } owner ? [owner] : [];
    }
}
