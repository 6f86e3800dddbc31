namespace PtsLdap.Protection.Revocation;

/// <summary>Works out, through nesting, whether some changes of membership have touched a user's CPS.</summary>
/// <remarks>
/// A CPS only grows with the memberships. So at every moment of the changes, it lay between the CPS without any of the
/// changed memberships and the CPS with all of them. If those two are equal, it has not changed.
/// </remarks>
/// <param name="cell">The cell after the changes.</param>
public sealed class ChangedMemberships(IEnumerable<MembershipChange> changes, Cell cell, Policy policy)
{
    private readonly Dictionary<EntryId, HashSet<EntryId>> _changedGroupsByMember = changes
        .GroupBy(change => change.Member.Id, change => change.Group.Id)
        .ToDictionary(groups => groups.Key, groups => groups.ToHashSet());

    /// <summary>A change of the user's state is not looked at.</summary>
    public bool Touch(EntryId user)
    {
        if (cell.Find(user) is not { } entry || !UserStates.HasRights(entry, policy))
        {
            return false;
        }

        // Nothing but the changed membership leads to a group that holds no groups. They sort first.
        if (ChangedGroupsOf(user).Any(group => !cell.MembersOf(group).FirstOrDefault().IsGroup))
        {
            return true;
        }

        var most = CountGroups(user, member => cell.GroupsOf(member).Concat(ChangedGroupsOf(member)));
        var fewest = CountGroups(user, member => cell.GroupsOf(member).Except(ChangedGroupsOf(member)));
        return fewest < most;
    }

    private IEnumerable<EntryId> ChangedGroupsOf(EntryId member) =>
        _changedGroupsByMember.GetValueOrDefault(member) ?? Enumerable.Empty<EntryId>();

    private int CountGroups(EntryId user, Func<EntryId, IEnumerable<EntryId>> groupsOf) =>
        Nesting.Reach([user], policy.CpsReach, groupsOf).Count;
}
