namespace PtsLdap.Sync.Publishing;

/// <summary>The kinds of entry that are published, in the order in which they are made.</summary>
internal enum PublishedKind
{
    /// <summary>Stands for a member or an owner who has no account in the directory.</summary>
    StandIn,
    Group,
    PosixGroup,
}

/// <summary>What a published entry is matched by. Names change; this does not.</summary>
internal readonly record struct EntryKey(PublishedKind Kind, EntryId Id);

/// <summary>A published entry, as it is wanted or as it was found.</summary>
/// <param name="Fields">The values of each of <see cref="DirectoryLayout.FieldsOf"/>, in that order.</param>
/// <param name="Members">Without the placeholder.</param>
internal sealed record PublishedEntry(EntryKey Key, Dn Dn, LdapValue[][] Fields, IReadOnlyCollection<LdapValue> Members)
{
    public IEnumerable<LdapValue> Values => Fields.SelectMany(values => values).Concat(Members);
}
