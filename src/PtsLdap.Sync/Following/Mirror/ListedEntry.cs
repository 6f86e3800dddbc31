namespace PtsLdap.Sync.Following.Mirror;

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
/// <param name="InnerGroup">Null unless it is a group that gives its people.</param>
internal sealed record ListedEntry(ListedKind Kind, string? Uuid = null, MirroredEntry? InnerGroup = null)
{
    public bool HasSameContent(ListedEntry? other)
    {
        if (other is null || Kind != other.Kind || Uuid != other.Uuid)
        {
            return false;
        }

        return InnerGroup is null || (other.InnerGroup is { } otherGroup && InnerGroup.HasSameContent(otherGroup));
    }
}
