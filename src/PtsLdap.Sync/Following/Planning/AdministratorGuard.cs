namespace PtsLdap.Sync.Following;

/// <summary>Keeps whoever can write to the directory from becoming an administrator of the cell.</summary>
/// <remarks>Each check gives null if following may go ahead.</remarks>
internal sealed class AdministratorGuard(Cell cell, Policy policy, FollowSettings settings)
{
    private readonly GroupControl _administratorMakers = GroupControl.OfAdministrators(cell, policy);

    public TrustedEntries Trusted { get; } = new(cell, settings);

    private GroupControl SystemGroupControl => field ??= GroupControl.OfSystemGroups(cell, policy);

    /// <param name="link">The link that the user would get.</param>
    public Refusal? CheckCreatingUser(EntryName name, DirectoryLink link)
    {
        if (Trusted.Includes(link))
        {
            return null;
        }

        return CheckNoOpenGroup() ?? CheckDots(name, settings.Users.AllowDottedNames);
    }

    /// <param name="link">The link that the user would get.</param>
    public Refusal? CheckAdopting(Entry user, DirectoryLink link)
    {
        if (Trusted.Includes(link))
        {
            return null;
        }

        return CheckMakesNoAdministrator(user) ?? CheckDots(user.Name, dotsAreAllowed: false);
    }

    public Refusal? CheckRenaming(LinkedEntry linked, EntryName newName)
    {
        var entry = linked.Entry;
        if (entry.Id.IsGroup)
        {
            // The next run would pin the name, and the group would then gain members.
            var wouldGainTrust = Trusted.IsUnpinned(newName) && !Trusted.Includes(linked.Link);
            return wouldGainTrust && SystemGroupControl.Includes(entry.Id)
                ? NeedsTrust($"{entry.Name} is inside a system: group, or owns one, and {newName} is a trusted name.")
                : null;
        }

        if (CheckChangingUser(linked) is { } refusal)
        {
            return refusal;
        }

        return Trusted.AllowsName(linked.Link, newName) ? null : CheckDots(newName, settings.Users.AllowDottedNames);
    }

    public Refusal? CheckDeleting(LinkedEntry linked)
    {
        var entry = linked.Entry;
        if (entry.Id.IsUser && CheckChangingUser(linked) is { } refusal)
        {
            return refusal;
        }

        var groupsAndOwned = cell.GroupsOf(entry.Id).Concat(cell.OwnedBy(entry.Id));
        var changesSystemGroup = groupsAndOwned.Any(group => cell.Find(group)?.IsSystemGroup == true);
        return changesSystemGroup && !Trusted.Includes(linked.Link)
            ? NeedsTrust($"Deleting {entry.Name} would change a system: group.")
            : null;
    }

    public Refusal? CheckAddingMembers(Entry group)
    {
        var isTrusted = group.Link is { } link && Trusted.Includes(link);
        return SystemGroupControl.Includes(group.Id) && !isTrusted
            ? NeedsTrust($"{group.Name} is inside a system: group, or owns one, so it gains no members.")
            : null;
    }

    private static Refusal NeedsTrust(string reason) =>
        Refusal.Denied($"{reason} To let the directory control it anyway, add its name to Directory.Follow.Trusted.");

    /// <summary>Kerberos's ana/admin is ana.admin in AFS, and a machine's name is its address.</summary>
    private static Refusal? CheckDots(EntryName name, bool dotsAreAllowed)
    {
        if (!name.Bytes.Contains((byte)'.'))
        {
            return null;
        }

        var looksLikeAddress = !name.Bytes.ContainsAnyExceptInRange((byte)'.', (byte)'9');
        return dotsAreAllowed && !looksLikeAddress
            ? null
            : NeedsTrust($"{name} has a dot, and may stand for an administrator's principal or a machine.");
    }

    private Refusal? CheckChangingUser(LinkedEntry linked)
    {
        if (Trusted.Includes(linked.Link))
        {
            return null;
        }

        return CheckMakesNoAdministrator(linked.Entry) ?? CheckDots(linked.Entry.Name, settings.Users.AllowDottedNames);
    }

    private Refusal? CheckMakesNoAdministrator(Entry user) =>
        _administratorMakers.Names(user.Id)
            ? NeedsTrust($"{user.Name} is an administrator, or can make one.")
            : CheckNoOpenGroup();

    private Refusal? CheckNoOpenGroup() =>
        _administratorMakers.OpenGroup is { } open
            ? Refusal.Denied(
                $"Every user can make an administrator, through the group {open.Name}. "
                    + "Mend that first: 'ptsldap doctor' says how."
            )
            : null;
}
