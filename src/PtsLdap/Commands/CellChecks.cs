namespace PtsLdap.Commands;

/// <summary>The checks that <c>ptsldap doctor</c> makes of the cell's entries.</summary>
internal sealed class CellChecks(Cell cell, Policy policy)
{
    public IEnumerable<Finding> Run()
    {
        yield return CheckAdministrators();
        yield return CheckNames();
        if (cell.Entries.Any(entry => entry.LinkOrMatch is not null))
        {
            yield return CheckContested();
        }

        if (policy.Auditors is { IsEmpty: false } auditors)
        {
            yield return CheckAuditors(auditors);
        }

        if (policy.FollowedPrefix is { } prefix)
        {
            yield return DescribeFollowedPrefix(prefix);
        }
    }

    /// <summary>The names are quoted, because they may hold spaces and commas.</summary>
    private static string Quoted(IEnumerable<Entry> entries) =>
        string.Join(", ", entries.Select(entry => $"'{entry.Name}' (id {entry.Id})"));

    private static string Names(IEnumerable<Entry> entries) => string.Join(", ", entries.Select(entry => entry.Name));

    private Finding CheckAdministrators()
    {
        const string Check = "administrators";
        var control = GroupControl.OfAdministrators(cell, policy);
        if (control.OpenGroup is { } open)
        {
            var cure = open.Id.IsImplicitGroup
                ? "Take it out of the administrators' groups, and let it own none of them."
                : $"Anyone may add members to it. Take the A out of its flags: "
                    + $"ptsldap pts setfields {open.Name} -access S-M--";
            return Finding.Failure(Check, $"Every user can make an administrator, through {open.Name}. {cure}");
        }

        var users = control.NamedUsers.Select(cell.Find).OfType<Entry>().OrderBy(user => user.Serial).ToList();
        var leavers = users.FindAll(user => UserStates.HasDeparted(user) && UserStates.HasRights(user, policy));
        if (leavers.Count > 0)
        {
            return Finding.Failure(
                Check,
                "These users have departed from the directory, but with pts and on file servers they "
                    + $"are still administrators, or can make one: {Names(leavers)}. "
                    + "Take them out of those groups, and hand over the groups that they own."
            );
        }

        var detail =
            users.Count == 0
                ? "no user is an administrator, or can make one"
                : $"these users are administrators, or can make one: {Names(users)}";
        return Finding.Well(Check, detail);
    }

    private Finding CheckAuditors(EntryName name)
    {
        const string Check = "auditors";
        if ((policy.AuditorsId is { } id ? cell.Find(id) : cell.Find(name)) is not { Id.IsGroup: true } group)
        {
            if (policy.AuditorsId is { } deleted)
            {
                return Finding.Failure(
                    Check,
                    $"The auditors' group, id {deleted}, is deleted. Restore it, or set Cell.Auditors to another group's id."
                );
            }
            return Finding.Failure(Check, $"Cell.Auditors is {name}, but no group has that name.");
        }

        return GroupControl.Of(group.Id, cell, policy).OpenGroup is { } open
            ? Finding.Failure(Check, $"Every user can make themselves an auditor, through {open.Name}.")
            : Finding.Well(Check, $"the members of {group.Name} (id {group.Id}) may read the audit trail");
    }

    private Finding CheckNames()
    {
        const string Check = "names";
        var unfit = cell
            .Entries.Where(entry => AclNames.ProblemOf(entry.Name, entry.Id) != AclNameProblem.None)
            .ToList();
        var harmful = unfit.FindAll(DoesHarmNow);
        var risky = unfit.FindAll(entry => !DoesHarmNow(entry));
        var aboutRisky = $"'fs setacl' may mistake these names for an option or an id: {Quoted(risky)}";
        if (harmful.Count == 0)
        {
            return Finding.Well(Check, risky.Count == 0 ? "ACLs can carry every name" : aboutRisky);
        }

        var detail =
            "ACLs cannot carry these names, which have white space or spell the id of a deleted entry: "
            + $"{Quoted(harmful)}. Rename them with 'ptsldap pts rename', or in the directory if they follow it.";
        return Finding.Failure(Check, risky.Count == 0 ? detail : $"{detail} Also, {aboutRisky}");
    }

    private bool DoesHarmNow(Entry entry)
    {
        if (AclNames.ProblemOf(entry.Name, entry.Id) == AclNameProblem.WhiteSpace)
        {
            return true;
        }

        return AclNames.IdSpelledBy(entry.Name) is { } id && cell.Retired.Contains(id) && cell.Find(id) is null;
    }

    /// <summary>A departed user may stay contested for good, and needs nobody's attention.</summary>
    private Finding CheckContested()
    {
        const string Check = "logins";
        var contested = cell
            .Entries.Where(entry => UserStates.Of(entry) == UserState.Contested && !UserStates.HasDeparted(entry))
            .ToList();
        if (contested.Count == 0)
        {
            return Finding.Well(Check, "no user who is still in the directory is contested");
        }

        var detail = $"These users are contested, and have no rights: {Names(contested)}. See 'ptsldap sync status'.";
        return Finding.Failure(Check, detail);
    }

    /// <summary>
    /// Administrators may give the prefix to ordinary groups, so such groups are listed, and are no fault.
    /// </summary>
    private Finding DescribeFollowedPrefix(string prefix)
    {
        var start = EntryName.Encode($"{prefix}:");
        var ordinary = cell.Entries.Where(entry => entry.Link is null && entry.Name.Bytes.StartsWith(start)).ToList();
        var detail =
            ordinary.Count == 0
                ? $"every group whose name begins with {prefix}: follows the directory"
                : $"these groups look like the directory's, but do not follow it: {Names(ordinary)}";
        return Finding.Well("followed prefix", detail);
    }
}
