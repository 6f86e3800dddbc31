namespace PtsLdap.Sync.Following;

/// <summary>A user or group of the cell, with its link or its match.</summary>
internal sealed record LinkedEntry(Entry Entry, DirectoryLink Link);

internal static class EntryLinks
{
    /// <summary>How plans name an entry, such as "user ana".</summary>
    public static string Label(this Entry entry) => $"{entry.Kind().Word()} {entry.Name}";

    /// <summary>A command that changes an entry's link if it follows the directory, and otherwise its match.</summary>
    public static Command SetLinkOrMatch(this Entry entry, DirectoryLink link) =>
        entry.Link is null ? new SetMatch(entry.Id, link) : new SetLink(entry.Id, link);

    public static DirectoryLink NewLink(this MirroredEntry source) => new(source.Uuid, source.Dn.Text);
}
