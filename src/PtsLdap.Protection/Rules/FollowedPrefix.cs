namespace PtsLdap.Protection.Rules;

/// <summary>
/// Keeps ordinary users from making a group that passes for one of the directory's, such as ldap:finance.
/// </summary>
/// <remarks>
/// In AFS a group takes the prefix of its owner. A followed group may still own ordinary groups, but those keep the
/// prefix that they have, or take that of the user who names them.
/// </remarks>
internal static class FollowedPrefix
{
    /// <summary>Whether the groups of this owner would get a reserved prefix.</summary>
    public static bool ComesWith(Entry owner, Rights rights)
    {
        if (IsInSettings(owner.Name, rights.Policy))
        {
            return true;
        }

        // A node may lack the settings for following, so the owner and the owner's own owners are looked at too.
        var seen = new HashSet<EntryId>();
        var group = owner;
        while (group is { Id.IsGroup: true } && seen.Add(group.Id))
        {
            if (group.Link is { KeepsName: false } && group.Name.Prefix.SequenceEqual(owner.Name.Prefix))
            {
                return true;
            }

            group = rights.Cell.Find(group.Owner);
        }

        return false;
    }

    /// <summary>Checks the name that an ordinary user gives to a group whose owner has the reserved prefix.</summary>
    /// <param name="currentName">Empty for a new group.</param>
    public static Refusal? CheckName(EntryName name, EntryName currentName, Entry owner, Rights rights)
    {
        if (name == currentName)
        {
            return null;
        }

        var callerName = rights.Cell.Find(rights.Caller)?.Name ?? default;
        var keepsPrefix = !currentName.IsEmpty && name.Prefix.SequenceEqual(currentName.Prefix);
        var hasCallersPrefix = name.Prefix.SequenceEqual(callerName.Bytes);
        var isReserved = name.Prefix.SequenceEqual(owner.Name.Prefix) || name.Prefix.SequenceEqual("system"u8);
        if ((keepsPrefix || hasCallersPrefix) && !isReserved)
        {
            return null;
        }

        return Refusal.Denied(
            $"The prefix {EntryName.Decode(owner.Name.Prefix)} is reserved for the directory's groups. "
                + $"Begin the name with your own, as in {callerName}:team."
        );
    }

    public static bool IsInSettings(EntryName name, Policy policy) =>
        policy.FollowedPrefix is { } prefix && name.Prefix.SequenceEqual(EntryName.Encode(prefix));
}
