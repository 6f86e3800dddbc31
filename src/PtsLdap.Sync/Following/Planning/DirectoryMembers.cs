using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>Tells of which followed groups the directory counts a user or a group as a member.</summary>
/// <remarks>
/// <para>
/// An inner group is <i>expanded</i> if its people count as members of the groups that list it. A followed one is
/// expanded in a cell without nesting. Any other is expanded if Directory.Follow.Groups.IncludeInnerGroups is set.
/// </para>
/// <para>
/// AFS follows only a few levels of nesting. So a followed group is a direct member of every followed group that it is
/// inside, however deep.
/// </para>
/// </remarks>
internal sealed class DirectoryMembers(PlanningRun run, Cell cell)
{
    private readonly DirectoryMirror _mirror = run.Mirror;
    private readonly bool _cellHasNesting = run.Policy.CpsReach > 1;
    private readonly bool _expandsOtherGroups = run.Settings.Groups is { IncludeInnerGroups: true };

    // Thousands of people may be in one group.
    private readonly Dictionary<MirroredEntry, HashSet<EntryId>> _groupsOfPeopleIn = new(
        ReferenceEqualityComparer.Instance
    );

    /// <summary>A group of unknown type may or may not pass its members on.</summary>
    private List<MirroredEntry> GroupsWithUnknownMembers =>
        field ??= [
            .. _mirror.Incomplete.Where(group => group.MayHaveOtherMembers),
            .. _mirror
                .Incomplete.Where(group => group.HasUnknownType)
                .SelectMany(group => _mirror.GroupsListing(group.Dn)),
        ];

    /// <summary>The groups that an entry should be in. There are none unless it follows the directory and is active.</summary>
    public HashSet<EntryId> GroupsOf(Entry member)
    {
        if (ActiveSourceOf(member) is not { } source)
        {
            return [];
        }

        if (source.IsGroup)
        {
            var groups = StandsForSource(member, source) ? Climb(OuterGroupsOf(source), forGroup: true) : [];
            groups.Remove(member.Id);
            return groups;
        }

        var wanted = new HashSet<EntryId>();
        foreach (var group in ValuesNaming(member, source).SelectMany(_mirror.GroupsListing))
        {
            wanted.UnionWith(GroupsOfPeopleIn(group));
        }

        return wanted;
    }

    /// <summary>The groups that a person would be in as a followed user.</summary>
    public HashSet<EntryId> GroupsOfNewcomer(MirroredEntry person)
    {
        LdapValue[] values = [.. _mirror.DnsOf(person), .. person.Tags, .. person.Names.Select(MemberValue.Login)];
        return person.IsWanted ? Climb(values.SelectMany(_mirror.GroupsListing), forGroup: false) : [];
    }

    /// <summary>The groups that hold a group with no other followed group between them.</summary>
    public HashSet<EntryId> NearestGroupsOf(Entry group) =>
        ActiveSourceOf(group) is { } source ? Climb(OuterGroupsOf(source), forGroup: false) : [];

    /// <summary>
    /// The groups in which an entry stays, though it is not added to them: those that list it, or an inner group that it
    /// is in, by a former DN or login, and those that may hold it by something that the account cannot read.
    /// </summary>
    public HashSet<EntryId> GroupsKeeping(Entry member)
    {
        var listing = Aliases.Of(member).SelectMany(_mirror.GroupsListing).Concat(GroupsWithUnknownMembers);
        if (member.Link is { } link && _mirror.Find(EntryKind.User, link.Uuid) is { } person)
        {
            listing = listing.Concat(person.PossibleTags.SelectMany(_mirror.GroupsListing));
        }
        if (ActiveSourceOf(member) is { } source)
        {
            var byPresentValues = source.IsGroup
                ? OuterGroupsOf(source)
                : ValuesNaming(member, source).SelectMany(_mirror.GroupsListing);
            listing = listing.Concat(byPresentValues);
        }

        var canBeMember = member.Id.IsUser || _cellHasNesting;
        return canBeMember ? Climb(listing, forGroup: member.Id.IsGroup, withAliases: true) : [];
    }

    /// <summary>The groups that list a user, whether the user is active or not.</summary>
    public HashSet<EntryId> GroupsListing(Entry user)
    {
        var source = user.Link is { } link ? _mirror.Find(EntryKind.User, link.Uuid) : null;
        List<LdapValue> values = [MemberValue.Login(user.Name.ToString()), .. source?.Tags ?? []];
        if (user.Link is { Dn: var text } && Dn.TryParse(text) is { } dn)
        {
            values.Add(dn);
        }

        return Climb(values.SelectMany(_mirror.GroupsListing), forGroup: false, withAliases: true);
    }

    /// <summary>Whether a value names neither an active entry of the cell nor an expanded group.</summary>
    public bool PassesOver(LdapValue value) => !_mirror.NamedBy(value).Any(source => IsUsed(source, value));

    private bool IsUsed(MirroredEntry source, LdapValue value)
    {
        if (source.IsGroup)
        {
            return !IsPerson(source) && (_expandsOtherGroups || FollowersOf(source).Count > 0);
        }

        return FollowersOf(source).Exists(user => value is Dn || value.Text == user.Name.ToString());
    }

    private MirroredEntry? ActiveSourceOf(Entry entry)
    {
        if (entry.Link is not { } link || !run.IsActiveOrReturning(entry))
        {
            return null;
        }

        return _mirror.Find(entry.Kind(), link.Uuid) is { IsWanted: true } source ? source : null;
    }

    /// <summary>The active entries of the cell that follow a directory entry.</summary>
    private List<Entry> FollowersOf(MirroredEntry source)
    {
        var tied = cell.TiedTo(source.Uuid).Select(cell.Find).OfType<Entry>();
        return [.. tied.Where(entry => ReferenceEquals(ActiveSourceOf(entry), source))];
    }

    /// <summary>Of several groups that follow the same one, the one with its name stands for it inside other groups.</summary>
    private bool StandsForSource(Entry group, MirroredEntry source)
    {
        var first = FollowersOf(source).MinBy(other => (other.Link is { KeepsName: true }, other.Serial));
        return _cellHasNesting && first?.Id == group.Id;
    }

    /// <summary>The DN of an entry that is both a person and a group names the person.</summary>
    private bool IsPerson(MirroredEntry group) => _mirror.Find(EntryKind.User, group.Uuid) is { IsFollowed: true };

    /// <summary>A login counts only for the user who has it as an AFS name, since anyone might write it into a second entry.</summary>
    private List<LdapValue> ValuesNaming(Entry user, MirroredEntry person)
    {
        List<LdapValue> values = [.. _mirror.DnsOf(person), .. person.Tags];
        if (person.HasLogin(user.Name))
        {
            values.Add(MemberValue.Login(user.Name.ToString()));
        }

        return values;
    }

    private IEnumerable<MirroredEntry> OuterGroupsOf(MirroredEntry group) =>
        IsPerson(group) ? [] : _mirror.DnsOf(group).SelectMany(_mirror.GroupsListing).Where(group.PassesMembersTo);

    private HashSet<EntryId> GroupsOfPeopleIn(MirroredEntry group)
    {
        if (!_groupsOfPeopleIn.TryGetValue(group, out var ids))
        {
            ids = Climb([group], forGroup: false);
            _groupsOfPeopleIn[group] = ids;
        }

        return ids;
    }

    /// <summary>The cell's groups that get a member of some of the directory's. Groups may contain each other.</summary>
    /// <param name="forGroup">Whether the member is a group.</param>
    /// <param name="withAliases">Whether a group also counts as inside those that list its former DN.</param>
    private HashSet<EntryId> Climb(IEnumerable<MirroredEntry> listing, bool forGroup, bool withAliases = false)
    {
        var ids = new HashSet<EntryId>();
        var seen = new HashSet<MirroredEntry>(ReferenceEqualityComparer.Instance);
        var waiting = new Queue<MirroredEntry>(listing);
        while (waiting.TryDequeue(out var group))
        {
            if (!seen.Add(group))
            {
                continue;
            }

            var followers = FollowersOf(group);
            ids.UnionWith(followers.Select(follower => follower.Id));

            var passesOn = followers.Count > 0 ? forGroup || !_cellHasNesting : _expandsOtherGroups;
            if (!passesOn)
            {
                continue;
            }
            var aliases = withAliases ? followers.SelectMany(Aliases.Of) : [];
            foreach (var outer in OuterGroupsOf(group).Concat(aliases.SelectMany(_mirror.GroupsListing)))
            {
                waiting.Enqueue(outer);
            }
        }

        return ids;
    }
}
