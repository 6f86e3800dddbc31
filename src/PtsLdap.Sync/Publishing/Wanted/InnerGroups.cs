namespace PtsLdap.Sync.Publishing.Wanted;

/// <summary>
/// Decides which inner groups a published group names, and which it *expands*, by listing their members in their place.
/// An application that follows the nesting must reach the users whose CPS has the group, and no others.
/// </summary>
/// <param name="openGroups">The followed groups whose members the directory shows to everyone.</param>
internal sealed class InnerGroups(
    Cell cell,
    Policy policy,
    PublishSettings settings,
    IReadOnlySet<EntryId> openGroups,
    Disclosure disclosure
)
{
    private readonly Dictionary<EntryId, bool> _isTooDeep = [];

    public IEnumerable<EntryId> Of(EntryId group) => cell.MembersOf(group).Groups;

    /// <summary>
    /// The members of a directory's group are in the directory already, so their limit in the cell does not apply. Who
    /// matches a filter may be a secret there.
    /// </summary>
    public bool IsPublic(Entry group, Right right)
    {
        var flags = group.Link?.Filter is null ? policy.OwnFlagsOf(group) : policy.FlagsOf(group);
        return disclosure == Disclosure.Everything || flags.AudienceOf(right) == Audience.Anyone;
    }

    public bool ShowsMembers(Entry group) => IsPublic(group, Right.Examine) && IsPublic(group, Right.ListMembers);

    public bool ListsOnlyUsers(EntryKey outer) => IsFlattened(outer.Kind) || IsTooDeep(outer.Id);

    /// <summary>A private group is never expanded.</summary>
    public bool IsExpanded(EntryKey outer, EntryId innerId)
    {
        if (cell.Find(innerId) is not { } inner || !ShowsMembers(inner))
        {
            return false;
        }

        if (IsFlattened(outer.Kind))
        {
            return true;
        }

        // A followed group's own entry may list leavers and strangers, or have a form that applications cannot follow.
        var hasPublishedEntry = (inner.Link is null || settings.IsElsewhere) && settings.Selects(inner);
        return !IsLeftToDirectory(inner) && (!hasPublishedEntry || IsTooDeep(outer.Id));
    }

    /// <summary>Whether a followed group is named by its own DN, because a copy of its members could reveal them.</summary>
    public bool IsLeftToDirectory(Entry group)
    {
        if (group.Link is not { Filter: null } || settings.IsElsewhere || settings.Flatten)
        {
            return false;
        }

        var siteShowsMembers = policy.FlagsOf(group).AudienceOf(Right.ListMembers) == Audience.Anyone;
        return !siteShowsMembers && !openGroups.Contains(group.Id);
    }

    /// <summary>Whether a change further inside a group can change the group's own entries.</summary>
    public bool ExpandsAny(EntryId outer)
    {
        var key = new EntryKey(settings.PosixGroups ? PublishedKind.PosixGroup : PublishedKind.Group, outer);
        return Of(outer).Any(inner => IsExpanded(key, inner)) || IsTooDeep(outer);
    }

    /// <summary>Whether some inner group lies so deep that its members get nothing. An application would admit them.</summary>
    public bool IsTooDeep(EntryId outer)
    {
        if (!Of(outer).Any())
        {
            return false;
        }

        if (!_isTooDeep.TryGetValue(outer, out var isTooDeep))
        {
            var counting = Nesting.Reach([outer], policy.CpsReach - 1, Of);
            counting.Add(outer);
            isTooDeep = !counting.SelectMany(Of).All(counting.Contains);
            _isTooDeep[outer] = isTooDeep;
        }

        return isTooDeep;
    }

    private bool IsFlattened(PublishedKind kind) => settings.Flatten || kind == PublishedKind.PosixGroup;
}
