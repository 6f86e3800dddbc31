namespace PtsLdap.Protection.Entries;

/// <summary>
/// Who had an id that is now retired. That holder, and nobody else, may get the id again from the sync.
/// </summary>
/// <param name="Uuid">
/// The holder's directory entry. Without it, only a person for whom the directory gives both this name and this id
/// counts as the holder.
/// </param>
public sealed record FormerHolder(EntryName Name, string? Uuid)
{
    /// <summary>The name of an entry that has given up its own. A group's prefix must name its owner, so this has none.</summary>
    public static EntryName NameFor(EntryId id) =>
        EntryName.Parse($"former-{(id.IsGroup ? "group" : "user")}-{Math.Abs(id.Value)}");

    /// <summary>Gives null for an entry of which the directory knew nothing.</summary>
    internal static FormerHolder? OfDeleted(Entry entry) =>
        entry.OwnUuid is { } uuid ? new FormerHolder(entry.Name, uuid) : null;
}
