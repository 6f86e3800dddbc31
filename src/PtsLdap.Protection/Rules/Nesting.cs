namespace PtsLdap.Protection;

/// <summary>Follows groups inside groups. Cycles are allowed, so each group is visited once, by its shortest chain.</summary>
public static class Nesting
{
    /// <summary>Everything that one to <paramref name="steps"/> applications of <paramref name="next"/> lead to.</summary>
    public static HashSet<EntryId> Reach(
        IEnumerable<EntryId> start,
        int steps,
        Func<EntryId, IEnumerable<EntryId>> next
    )
    {
        var reached = new HashSet<EntryId>();
        for (var frontier = start.ToList(); steps > 0 && frontier.Count > 0; steps--)
        {
            var further = new List<EntryId>();
            foreach (var from in frontier)
            {
                foreach (var to in next(from))
                {
                    if (reached.Add(to) && to.IsGroup)
                    {
                        further.Add(to);
                    }
                }
            }

            frontier = further;
        }

        return reached;
    }

    /// <summary>Whether an entry is in a group: directly, through other groups, or as any or an authenticated user.</summary>
    public static bool IsMember(Cell cell, Policy policy, EntryId member, EntryId group)
    {
        var authenticated = member != EntryId.Anonymous;
        if (
            group == EntryId.AnyUser
            || (group == EntryId.AuthUser && authenticated)
            || (group == member && group == EntryId.Administrators)
        )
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
