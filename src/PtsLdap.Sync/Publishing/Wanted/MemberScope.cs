using PtsLdap.Sync.Publishing.Planning;

namespace PtsLdap.Sync.Publishing.Wanted;

/// <summary>
/// Lets a run change a large group without reading it. The run compares only the members that the journal's changes
/// can affect, and takes the directory to hold what was published, for as long as the entry's stamp says so.
/// </summary>
internal sealed class MemberScope
{
    // A group up to this size is read whole, which costs little and finds drift at once.
    public const int SmallGroup = 500;
    private const int MaxMembers = 500;

    private readonly WantedEntries _before;
    private readonly WantedEntries _now;
    private readonly Func<EntryKey, bool> _isAsPublished;
    private readonly Dictionary<EntryKey, bool> _isLimited = [];

    private MemberScope(
        HashSet<EntryId> members,
        WantedEntries before,
        WantedEntries now,
        Func<EntryKey, bool> isAsPublished
    )
    {
        Members = members;
        _before = before;
        _now = now;
        _isAsPublished = isAsPublished;
    }

    /// <summary>Every user and group that a published group may have gained, lost, or now name otherwise.</summary>
    public IReadOnlySet<EntryId> Members { get; }

    /// <summary>Gives null if the changes affect too many members.</summary>
    /// <param name="isAsPublished">Says whether the last run has left an entry as it was wanted.</param>
    public static MemberScope? Of(
        IReadOnlyList<Change> changes,
        WantedEntries before,
        WantedEntries now,
        Func<EntryKey, bool> isAsPublished
    )
    {
        var members = changes.OfType<MembershipChange>().Select(change => change.Member.Id).ToHashSet();
        members.UnionWith(AffectedEntries.ChangedIds(changes));
        var expandedGroups = members
            .Where(id => id.IsGroup && (MayBeExpanded(id, before) || MayBeExpanded(id, now)))
            .ToList();
        members.UnionWith(Nesting.Reach(expandedGroups, now.Policy.CpsReach, before.Cell.MembersOf));
        members.UnionWith(Nesting.Reach(expandedGroups, now.Policy.CpsReach, now.Cell.MembersOf));

        return members.Count > MaxMembers ? null : new MemberScope(members, before, now, isAsPublished);
    }

    /// <summary>Whether only <see cref="Members"/> are compared in an entry.</summary>
    public bool Limits(EntryKey key)
    {
        if (!_isLimited.TryGetValue(key, out var isLimited))
        {
            var keepsItsForm = key.Id.IsGroup && _before.Inner.IsTooDeep(key.Id) == _now.Inner.IsTooDeep(key.Id);
            isLimited = keepsItsForm && IsLarge(key, _before) && IsLarge(key, _now) && _isAsPublished(key);
            _isLimited[key] = isLimited;
        }

        return isLimited;
    }

    private static bool MayBeExpanded(EntryId inner, WantedEntries wanted) =>
        Nesting.Reach([inner], wanted.Policy.CpsReach, wanted.Cell.GroupsOf).Any(wanted.Inner.ExpandsAny);

    /// <summary>Some member outside the scope must stay, or the entry might need a placeholder.</summary>
    private bool IsLarge(EntryKey key, WantedEntries wanted)
    {
        if (wanted.DnOf(key) is null || !wanted.ShowsMembers(key))
        {
            return false;
        }

        var expanded = Nesting.Reach([key.Id], wanted.Policy.CpsReach - 1, ExpandedInnerGroupsOf);
        var memberSets = expanded.Prepend(key.Id).Select(wanted.Cell.MembersOf).ToList();
        return memberSets.Sum(members => members.Count) > SmallGroup
            && memberSets.Exists(members => members.Any(Stays));

        IEnumerable<EntryId> ExpandedInnerGroupsOf(EntryId group) =>
            wanted.Inner.Of(group).Where(id => wanted.Inner.IsExpanded(key, id));

        bool Stays(EntryId id) =>
            id.IsUser
            && !Members.Contains(id)
            && !wanted.IsWithheld(id)
            && (key.Kind == PublishedKind.Group || wanted.MemberUidOf(id) is not null);
    }
}
