namespace PtsLdap.Protection.Rules;

/// <summary>Which names entries may take.</summary>
internal static class NameRules
{
    private static ReadOnlySpan<byte> SystemPrefix => "system"u8;

    private static ReadOnlySpan<byte> RealmGroupPrefix => "system:authuser"u8;

    public static Refusal Bad(string reason) => new(RefusalCode.BadName, reason);

    public static Refusal? CheckFree(Cell cell, EntryName name) =>
        cell.Find(name) is null ? null : new Refusal(RefusalCode.NameExists, $"An entry named {name} exists already.");

    public static Refusal? CheckUser(EntryName name)
    {
        var isMalformed = name.IsEmpty || name.Bytes.ContainsAny(":\n"u8);
        return isMalformed ? Bad("A user's name must not be empty, or contain a colon or a line break.") : null;
    }

    public static Refusal? CheckGroupForm(EntryName name)
    {
        var isMalformed = name.IsEmpty || name.Bytes.Contains((byte)'\n') || name.Bytes.Count((byte)':') > 1;
        return isMalformed
            ? Bad("A group's name must not be empty, or contain a line break or more than one colon.")
            : null;
    }

    /// <summary>The name of the group that admits the users of a foreign name's realm.</summary>
    public static EntryName? RealmGroupOf(EntryName name) => EntryName.TryCreate([.. RealmGroupPrefix, .. name.Realm]);

    /// <summary>The name that a group takes under an owner: the owner's prefix, then what follows the colon.</summary>
    /// <param name="currentName">The name that the group has; empty for a new group.</param>
    public static Answer<EntryName> WithOwnerPrefix(EntryName name, EntryName currentName, Entry owner, Rights rights)
    {
        var prefix = owner.Id == EntryId.Administrators ? SystemPrefix : owner.Name.Prefix;
        if (!rights.IsAdministrator)
        {
            var ownerNeedsMembers = owner.Id.IsGroup && owner.Id != EntryId.Administrators;
            if (ownerNeedsMembers && rights.Cell.MembersOf(owner.Id).Count == 0)
            {
                return new Refusal(RefusalCode.GroupEmpty, $"{owner.Name} has no members, so it cannot own a group.");
            }

            if (prefix.SequenceEqual(SystemPrefix))
            {
                return Refusal.Denied("Only administrators may give a group the prefix 'system:'.");
            }

            if (name.Suffix.IsEmpty)
            {
                return Bad("Only administrators may name a group without a prefix. Use a name of the form OWNER:NAME.");
            }

            if (FollowedPrefix.ComesWith(owner, rights))
            {
                var refusal = FollowedPrefix.CheckName(name, currentName, owner, rights) ?? CheckGroupForm(name);
                return refusal ?? Answer.Of(name);
            }
        }

        if (name.Suffix.IsEmpty)
        {
            return CheckGroupForm(name) ?? Answer.Of(name);
        }

        if (EntryName.TryCreate([.. prefix, .. name.Suffix]) is not { } prefixed)
        {
            return Bad($"With the prefix of {owner.Name}, the name would be longer than {EntryName.MaxBytes} bytes.");
        }

        return CheckGroupForm(prefixed) ?? Answer.Of(prefixed);
    }

    /// <summary>Refuses a name unless it is the one that the group would take under this owner.</summary>
    public static Refusal? CheckGroup(EntryName name, EntryName currentName, Entry owner, Rights rights)
    {
        // An administrator may name a group after one in the directory, so that it can be linked to that one.
        if (rights.IsAdministrator && !name.Suffix.IsEmpty && FollowedPrefix.IsInSettings(name, rights.Policy))
        {
            return CheckGroupForm(name);
        }

        var expected = WithOwnerPrefix(name, currentName, owner, rights);
        if (expected.IsRefused(out var refusal))
        {
            return refusal;
        }

        return expected.Value == name ? null : Bad($"The prefix must name the owner: {expected.Value}.");
    }
}
