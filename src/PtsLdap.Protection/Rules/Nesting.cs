namespace PtsLdap.Protection.Rules;

/// <summary>
/// Follows groups inside groups. Cycles are allowed, so each group is visited once, by its shortest chain.
/// </summary>
public static class Nesting
{
    /// <summary>
    /// The ids that are reached from <paramref name="start"/> by following <paramref name="next"/> at least once, and
    /// at most <paramref name="steps"/> times.
    /// </summary>
    public static HashSet<EntryId> Reach(
        IEnumerable<EntryId> start,
        int steps,
        Func<EntryId, IEnumerable<EntryId>> next
    )
    {
        var reached = new HashSet<EntryId>();
        var frontier = start.ToList();
        for (var step = 0; step < steps && frontier.Count > 0; step++)
        {
            var nextFrontier = new List<EntryId>();
            foreach (var from in frontier)
            {
                foreach (var to in next(from))
                {
                    var isNew = reached.Add(to);
                    if (isNew && to.IsGroup)
                    {
                        nextFrontier.Add(to);
                    }
                }
            }

            frontier = nextFrontier;
        }

        return reached;
    }

    /// <summary>
    /// Whether an entry is in a group: directly, through other groups, or through system:anyuser or system:authuser.
    /// </summary>
    public static bool IsMember(Cell cell, Policy policy, EntryId member, EntryId group)
    {
        var authenticated = member != EntryId.Anonymous;
        var isImpliedMember = group == EntryId.AnyUser || (group == EntryId.AuthUser && authenticated);

        // The superuser acts with the id of system:administrators itself.
        var isSuperuserAmongAdministrators = group == EntryId.Administrators && member == EntryId.Administrators;
        if (isImpliedMember || isSuperuserAmongAdministrators)
        {
            return true;
        }

        var members = cell.MembersOf(group);
        if (members.Contains(member))
        {
            return true;
        }

        // Groups sort first, so the first member tells whether any group is inside.
        if (!policy.NestedGroups || !members.FirstOrDefault().IsGroup)
        {
            return false;
        }

        EntryId[] start = authenticated ? [member, EntryId.AnyUser, EntryId.AuthUser] : [member, EntryId.AnyUser];
        return Reach(start, policy.MembershipReach, cell.GroupsOf).Contains(group);
    }
}
