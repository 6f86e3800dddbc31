using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Planning;

/// <summary>Explains why one published group has members in the directory that are not wanted.</summary>
internal sealed class MemberRemovalCauses
{
    private readonly bool _hidesAllMembers;
    private readonly PublishedEntry? _wantedBefore;
    private readonly Lazy<HashSet<LdapValue>> _membersIgnoringPrivacy;

    // These are the current values for the members who have left the group. They may differ from the values that were
    // written, because some directories rewrite a value when the entry that it names is renamed.
    private readonly HashSet<LdapValue> _formerMembers = [];

    // These are the earlier values for users who are still members, but whose own entry is no longer found.
    private readonly HashSet<LdapValue> _vanishedPeople = [];

    // Some DNs are no longer wanted, and are out of the group already. These are their first components.
    private readonly HashSet<string> _rdnsOfGone = [];
    private readonly bool _isOnlyMember;

    /// <param name="wantedBefore">The group as <paramref name="before"/> has it, or null if it was not wanted.</param>
    public MemberRemovalCauses(
        PublishedEntry found,
        PublishedEntry wanted,
        WantedEntries now,
        WantedEntries nowIgnoringPrivacy,
        WantedEntries? before,
        PublishedEntry? wantedBefore
    )
    {
        var group = found.Key;
        _hidesAllMembers = !now.ShowsMembers(group);
        _wantedBefore = wantedBefore;
        _membersIgnoringPrivacy = new(() => nowIgnoringPrivacy.MembersOf(group), isThreadSafe: false);
        if (_hidesAllMembers || before is null || wantedBefore is null)
        {
            return;
        }

        var goneAlready = wantedBefore.Members.Where(member => !wanted.Members.Contains(member)).Except(found.Members);
        _rdnsOfGone = [.. goneAlready.OfType<Dn>().Select(dn => dn.Rdn)];
        _isOnlyMember = found.Members.Count == 1;

        var currentMembers = now.MemberIds(group).ToHashSet();
        foreach (var id in before.MemberIds(group))
        {
            if (!currentMembers.Contains(id))
            {
                now.AddReferences(group.Kind, id, _formerMembers);
            }
            else if (HasVanished(id, before, now))
            {
                before.AddReferences(group.Kind, id, _vanishedPeople);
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
        if (wasWantedBefore || _formerMembers.Contains(member) || IsWorkOfReferentialIntegrity(member))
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

    /// <summary>
    /// When a member's entry moves, some directories rewrite the value, and it keeps its RDN. When the last member's
    /// entry is deleted, OpenLDAP can put a DN of its own choice in its place.
    /// </summary>
    private bool IsWorkOfReferentialIntegrity(LdapValue member) =>
        member is Dn dn && (_rdnsOfGone.Contains(dn.Rdn) || (_isOnlyMember && _rdnsOfGone.Count > 0));
}
