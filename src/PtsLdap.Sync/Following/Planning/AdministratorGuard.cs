namespace PtsLdap.Sync.Following;

/// <summary>Keeps whoever can write to the directory from becoming an administrator of the cell.</summary>
/// <remarks>Each check gives null if following may go ahead.</remarks>
internal sealed class AdministratorGuard(Cell cell, FollowSettings settings)
{
    private readonly HashSet<EntryName> _trusted = TrustedNamesOf(settings);
    private readonly HashSet<EntryId> _administratorMakers = InControlOf(cell, [EntryId.Administrators]);
    private readonly Lazy<HashSet<EntryId>> _inControlOfSystemGroups = new(() =>
        InControlOf(cell, SystemGroupsOf(cell))
    );

    /// <summary>Checks that an existing entry may be adopted or renamed.</summary>
    public Refusal? CheckChanging(Entry entry)
    {
        if (_trusted.Contains(entry.Name) || entry.Id.IsGroup)
        {
            return null;
        }

        if (_administratorMakers.Contains(entry.Id))
        {
            return NeedsTrust($"{entry.Name} is an administrator, or can make one.");
        }

        var isAdoption = entry.Link is null;
        return CheckDots(entry.Name, dotsAreAllowed: settings.Users.AllowDottedNames && !isAdoption);
    }

    /// <summary>Checks that a user may be given a name.</summary>
    public Refusal? CheckNewUserName(EntryName name) => CheckDots(name, settings.Users.AllowDottedNames);

    public Refusal? CheckDeleting(Entry entry)
    {
        if (CheckChanging(entry) is { } refusal)
        {
            return refusal;
        }

        var groupsAndOwned = cell.GroupsOf(entry.Id).Concat(cell.OwnedBy(entry.Id));
        var changesSystemGroup = groupsAndOwned.Any(group => cell.Find(group)?.IsSystemGroup == true);
        return changesSystemGroup && !_trusted.Contains(entry.Name)
            ? NeedsTrust($"Deleting {entry.Name} would change a system: group.")
            : null;
    }

    public Refusal? CheckAddingMembers(Entry group) =>
        _inControlOfSystemGroups.Value.Contains(group.Id) && !_trusted.Contains(group.Name)
            ? NeedsTrust($"{group.Name} is inside a system: group, or owns one, so it gains no members.")
            : null;

    private static Refusal NeedsTrust(string reason) =>
        Refusal.Denied($"{reason} If the directory is to decide it, name it in Directory.Follow.Trusted.");

    private static HashSet<EntryName> TrustedNamesOf(FollowSettings settings) =>
        [.. settings.Trusted.Select(EntryName.TryParse).OfType<EntryName>().Select(name => name.ToLower())];

    private static List<EntryId> SystemGroupsOf(Cell cell) =>
        [.. cell.Entries.Where(entry => entry.IsSystemGroup).Select(entry => entry.Id)];

    /// <summary>
    /// Gives the groups, whatever is inside them, and whoever owns any of those and so can get inside.
    /// </summary>
    private static HashSet<EntryId> InControlOf(Cell cell, List<EntryId> groups)
    {
        return [.. groups, .. Nesting.Reach(groups, int.MaxValue, MembersAndOwnerOf)];

        IEnumerable<EntryId> MembersAndOwnerOf(EntryId group) =>
            cell.MembersOf(group).Append(cell.Find(group)?.Owner ?? EntryId.None);
    }

    /// <summary>Kerberos's ana/admin is ana.admin in AFS, and a machine's name is its address.</summary>
    private Refusal? CheckDots(EntryName name, bool dotsAreAllowed)
    {
        if (!name.Bytes.Contains((byte)'.') || _trusted.Contains(name))
        {
            return null;
        }

        var looksLikeAddress = !name.Bytes.ContainsAnyExceptInRange((byte)'.', (byte)'9');
        return dotsAreAllowed && !looksLikeAddress
            ? null
            : NeedsTrust($"{name} has a dot, and may stand for an administrator's principal or a machine.");
    }
}
