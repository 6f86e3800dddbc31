namespace PtsLdap.Sync.Publishing.Wanted;

/// <summary>A published entry, as it is wanted or as it was found in the directory.</summary>
/// <param name="Fields">The values of each attribute in <see cref="DirectoryLayout.FieldsOf"/>, in that order.</param>
/// <param name="Members">The members, without <see cref="DirectoryLayout.PlaceholderMember"/>.</param>
internal sealed record PublishedEntry(EntryKey Key, Dn Dn, LdapValue[][] Fields, IReadOnlyCollection<LdapValue> Members)
{
    /// <summary>
    /// Whether <see cref="Members"/> holds only those in a <see cref="MemberScope"/>, and there are more.
    /// </summary>
    public bool HasUnlistedMembers { get; init; }

    /// <summary>Whether this is a posixGroup that must be given the class which lets it name members by DN.</summary>
    public bool LacksGroupClass { get; init; }

    /// <summary>For an entry that was found, a text that changes with each write to it.</summary>
    public string Stamp { get; init; } = "";

    /// <summary>For an entry that was found, who has written to it last. Active Directory does not say.</summary>
    public string? Editor { get; init; }

    /// <summary>The values of all fields, and the members. They include every DN that the entry refers to.</summary>
    public IEnumerable<LdapValue> Values => Fields.SelectMany(values => values).Concat(Members);

    /// <param name="wanted">Its members should be a set.</param>
    public bool HasMembersOf(PublishedEntry wanted) =>
        Members.Count == wanted.Members.Count && Members.All(wanted.Members.Contains);

    /// <summary>Whether this entry, as it was found, differs in nothing from the wanted one.</summary>
    public bool Matches(PublishedEntry wanted)
    {
        var hasSameFields = Fields.Zip(wanted.Fields).All(pair => pair.First.SequenceEqual(pair.Second));
        return Dn == wanted.Dn && hasSameFields && HasMembersOf(wanted);
    }
}
