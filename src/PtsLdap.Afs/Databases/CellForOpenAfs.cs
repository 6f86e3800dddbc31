namespace PtsLdap.Afs.Databases;

/// <summary>Rewrites a cell so that ptserver, which knows nothing of the directory, gives nobody a new right.</summary>
public static class CellForOpenAfs
{
    /// <summary>A suspended user keeps the id and the groups, under a name that no ticket can carry.</summary>
    public static Cell Of(Cell cell, Policy policy)
    {
        var exported = cell;
        foreach (var entry in cell.Entries)
        {
            if (UserStates.IsSuspended(entry, policy))
            {
                exported = exported.Apply(new EntryUpdated(entry, entry with { Name = SuspendedName.Of(entry) }));
            }
            else if (entry.IsFollowedGroup)
            {
                exported = exported.Apply(
                    new EntryUpdated(entry, entry with { Flags = FlagsOfFollowed(entry, policy) })
                );
            }
        }

        return policy.NestedGroups ? exported : WithoutNesting(exported);
    }

    /// <summary>The options without which ptserver would allow more than this policy, or count other groups.</summary>
    public static IEnumerable<string> PtServerOptionsFor(Policy policy)
    {
        var usual = new Policy();
        if (policy.Restricted)
        {
            yield return "-restricted";
        }

        if (policy.RestrictAnonymous)
        {
            yield return "-restrict_anonymous";
        }

        if (policy.GroupDepth != usual.GroupDepth)
        {
            yield return FormattableString.Invariant($"-groupdepth {policy.GroupDepth}");
        }

        if (policy.DefaultUserFlags != usual.DefaultUserFlags || policy.DefaultGroupFlags != usual.DefaultGroupFlags)
        {
            yield return $"-default_access {policy.DefaultUserFlags} {policy.DefaultGroupFlags}";
        }
    }

    /// <summary>The flags for adding and removing members have no effect on a group while it is followed.</summary>
    private static PrivacyFlags FlagsOfFollowed(Entry group, Policy policy) =>
        policy
            .FlagsOf(group)
            .NarrowedTo(PrivacyFlags.OwnerOnly, Right.Add)
            .NarrowedTo(PrivacyFlags.OwnerOnly, Right.Remove);

    /// <summary>A group inside a group gives nothing while nesting is off, but ptserver would count it.</summary>
    private static Cell WithoutNesting(Cell cell)
    {
        var flat = cell;
        foreach (var inner in cell.Entries.Where(entry => entry.Id.IsGroup))
        {
            foreach (var outer in cell.GroupsOf(inner.Id).Select(cell.Find).OfType<Entry>())
            {
                flat = flat.Apply(new MemberRemoved(outer.Ref, inner.Ref));
            }
        }

        return flat;
    }
}
