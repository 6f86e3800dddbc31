namespace PtsLdap.Sync.Following;

/// <summary>What a <see cref="ListedEntry"/> has turned out to be.</summary>
internal enum ListedKind
{
    /// <summary>There is no such entry, or the account may not read it.</summary>
    Missing,

    /// <summary>Another server holds it, and the referral was passed over.</summary>
    Referred,

    /// <summary>PtsLdap has published it, for this cell or another.</summary>
    Published,

    Group,

    /// <summary>It is no group. It may be a person elsewhere in the directory, a computer or a contact.</summary>
    NoGroup,
}

/// <summary>What is at a DN that a followed group lists, where the searches found nothing.</summary>
/// <param name="Uuid">
/// It may be that of an entry that the searches did find, under another spelling of the DN or before it moved.
/// </param>
/// <param name="Members">Only an inner group that gives its people has any.</param>
internal sealed record ListedEntry(ListedKind Kind, string? Uuid, LdapValue[] Members)
{
    public static ListedEntry Of(ListedKind kind) => new(kind, Uuid: null, Members: []);

    public bool HasSameContent(ListedEntry other) =>
        Kind == other.Kind && Uuid == other.Uuid && Members.SequenceEqual(other.Members);
}
