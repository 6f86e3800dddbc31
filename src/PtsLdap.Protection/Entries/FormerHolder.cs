namespace PtsLdap.Protection;

/// <summary>
/// Who had an id that is now retired. That holder, and nobody else, may get the id again from the sync.
/// </summary>
/// <param name="Uuid">
/// The holder's directory entry. Without it, only a person for whom the directory gives both this name and this id
/// counts as the holder.
/// </param>
public sealed record FormerHolder(EntryName Name, string? Uuid)
{
    /// <summary>Gives null for an entry of which the directory knew nothing.</summary>
    internal static FormerHolder? OfDeleted(Entry entry) =>
        entry.LinkOrMatch is { } link ? new FormerHolder(entry.Name, link.Uuid) : null;
}
