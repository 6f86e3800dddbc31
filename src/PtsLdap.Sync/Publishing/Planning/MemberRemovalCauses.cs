namespace PtsLdap.Sync.Publishing;

/// <summary>Explains why one published group has members in the directory that are not wanted.</summary>
internal sealed class MemberRemovalCauses
{
    private readonly bool _hidesAllMembers;
    private readonly PublishedEntry? _wantedBefore;
    private readonly Lazy<HashSet<LdapValue>> _membersIgnoringPrivacy;

    // These are the current values for the members who have left the group. They may differ from the values that were
    // written, because some directories rewrite a value when the entry that it names is renamed.
    private readonly HashSet<LdapValue?> _formerMembers = [];

    // These are the earlier values for users who are still members, but whose own entry is no longer found.
    private readonly HashSet<LdapValue?> _vanishedPeople = [];

    /// <param name="wantedBefore">The group as <paramref name="before"/> has it, or null if it was not wanted.</param>
    public MemberRemovalCauses(
        EntryKey group,
        WantedEntries now,
        WantedEntries nowIgnoringPrivacy,
        WantedEntries? before,
        PublishedEntry? wantedBefore
    )
    {
        _hidesAllMembers = !now.ShowsMembers(group);
        _wantedBefore = wantedBefore;
        _membersIgnoringPrivacy = new(() => nowIgnoringPrivacy.MembersOf(group), isThreadSafe: false);
        if (_hidesAllMembers || before is null || wantedBefore is null)
        {
            return;
        }

        var currentMembers = now.MemberIds(group).ToHashSet();
        foreach (var id in before.MemberIds(group))
        {
            if (!currentMembers.Contains(id))
            {
                _formerMembers.Add(now.ReferenceTo(group.Kind, id));
            }
            else if (HasVanished(id, before, now))
            {
                _vanishedPeople.Add(before.ReferenceTo(group.Kind, id));
            }
        }
    }

    /// <summary>Gives null if nothing in the cell or among the people explains the unwanted member.</summary>
    public Cause? Find(LdapValue member)
    {
        if (_hidesAllMembers)
        {
            return Cause.Privacy;
        }

        if (_vanishedPeople.Contains(member))
        {
            return Cause.Unexplained;
        }

        var wasWantedBefore = _wantedBefore is not null && _wantedBefore.Members.Contains(member);
        if (wasWantedBefore || _formerMembers.Contains(member))
        {
            return Cause.Requested;
        }

        return _membersIgnoringPrivacy.Value.Contains(member) ? Cause.Privacy : null;
    }

    /// <summary>Whether a user's entry in the directory is no longer found, and no rename in AFS explains it.</summary>
    private static bool HasVanished(EntryId user, WantedEntries before, WantedEntries now)
    {
        var lostEntry = before.People.ContainsKey(user) && !now.People.ContainsKey(user);
        return lostEntry && before.Cell.Find(user)?.Name == now.Cell.Find(user)?.Name;
    }
}
