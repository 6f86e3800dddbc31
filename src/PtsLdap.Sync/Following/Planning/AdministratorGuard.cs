namespace PtsLdap.Sync.Following.Planning;

/// <summary>Keeps whoever can write to the directory from becoming an administrator of the cell.</summary>
/// <remarks>Each check gives null if following may go ahead.</remarks>
internal sealed class AdministratorGuard(EntryIndex index, Policy policy, FollowSettings settings)
{
    private readonly Cell _cell = index.Cell;
    private readonly GroupControl _administratorMakers = GroupControl.OfAdministrators(index.Cell, policy);

    public TrustedEntries Trusted { get; } = new(index.Entries, settings);

    private GroupControl SystemGroupControl => field ??= GroupControl.OfSystemGroups(_cell, policy);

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
    /// <param name="mayBeInstance">Whether the name before the user's dot is someone's login.</param>
    public Refusal? CheckAdopting(Entry user, DirectoryLink link, bool mayBeInstance)
    {
        if (Trusted.Includes(link))
        {
            return null;
        }

        var isPlainLogin = settings.Users.AllowDottedNames && !mayBeInstance && !UserNames.IsService(user.Name);
        return CheckMakesNoAdministrator(user) ?? CheckDots(user.Name, dotsAreAllowed: isPlainLogin);
    }

    /// <summary>Whoever can write to the directory can give an entry any id, so that proves no administrator.</summary>
    public bool BelievesIdOf(Entry user, DirectoryLink link) =>
        Trusted.Includes(Trusted.WithPins(link, user.Name)) || CheckMakesNoAdministrator(user) is null;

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

        var groupsAndOwned = _cell.GroupsOf(entry.Id).Concat(_cell.OwnedBy(entry.Id));
        var changesSystemGroup = groupsAndOwned.Any(group => _cell.Find(group)?.IsSystemGroup == true);
        return changesSystemGroup && !Trusted.Includes(linked.Link)
            ? NeedsTrust($"Deleting {entry.Name} would change a system: group.")
            : null;
    }

    /// <summary>Whether a group is inside a system: group, or owns one.</summary>
    public bool ControlsSystemGroup(Entry group) => SystemGroupControl.Includes(group.Id);

    public Refusal? CheckAddingMembers(Entry group)
    {
        var isTrusted = group.Link is { } link && Trusted.Includes(link);
        return ControlsSystemGroup(group) && !isTrusted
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
