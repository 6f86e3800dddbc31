namespace PtsLdap.Protection.Revocation;

/// <summary>How a user's CPS differs from one that it may have been during some changes.</summary>
internal enum CpsEffect
{
    /// <summary>It lacks a group that it may have had. It may have gained others.</summary>
    Loss,
    Gain,
}

/// <summary>Works out, through nesting, whose CPS some changes of membership have touched.</summary>
/// <remarks>
/// A CPS only grows with the memberships. So at every moment of the changes, it lay between the CPS without any of the
/// changed memberships and the CPS with all of them. If those two are equal, it has not changed.
/// </remarks>
/// <param name="cell">The cell after the changes.</param>
internal sealed class ChangedMemberships(IReadOnlyList<MembershipChange> changes, Cell cell, Policy policy)
{
    private readonly Dictionary<EntryId, HashSet<EntryId>> _changedGroupsByMember = changes
        .GroupBy(change => change.Member.Id, change => change.Group.Id)
        .ToDictionary(groups => groups.Key, groups => groups.ToHashSet());

    /// <summary>
    /// The users from whom a chain leads to a changed membership. Up to the first changed link, such a chain is still
    /// in the cell.
    /// </summary>
    public IEnumerable<EntryId> UsersBelow()
    {
        var members = _changedGroupsByMember.Keys;
        var below = Nesting.Reach(members, policy.CpsReach - 1, cell.MembersOf);
        return below.Union(members).Where(id => id.IsUser);
    }

    /// <summary>
    /// Null if the user's CPS was the same throughout. A change of the user's state is not looked at.
    /// </summary>
    public CpsEffect? EffectOn(EntryId user)
    {
        if (cell.Find(user) is not { } entry || !UserStates.HasRights(entry, policy))
        {
            return null;
        }

        var most = CountGroups(user, member => cell.GroupsOf(member).Concat(ChangedGroupsOf(member)));
        if (CountGroups(user, cell.GroupsOf) < most)
        {
            return CpsEffect.Loss;
        }

        var fewest = CountGroups(user, member => cell.GroupsOf(member).Except(ChangedGroupsOf(member)));
        return fewest < most ? CpsEffect.Gain : null;
    }

    private IEnumerable<EntryId> ChangedGroupsOf(EntryId member) =>
        _changedGroupsByMember.GetValueOrDefault(member) ?? Enumerable.Empty<EntryId>();

    private int CountGroups(EntryId user, Func<EntryId, IEnumerable<EntryId>> groupsOf) =>
        Nesting.Reach([user], policy.CpsReach, groupsOf).Count;
}
