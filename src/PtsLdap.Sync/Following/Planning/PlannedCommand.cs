namespace PtsLdap.Sync.Following.Planning;

/// <summary>A command of the sync, and how it is reported.</summary>
/// <param name="Name">The entry that is named if the command is refused.</param>
/// <param name="Lines">What the command does, as lines of a diff.</param>
/// <param name="Dn">The directory entry that it comes from, if there is one.</param>
/// <param name="Reason">A clause that completes "because ...".</param>
internal sealed record PlannedCommand(
    Command Command,
    string Name,
    RunCounts Counts,
    IEnumerable<string> Lines,
    string? Dn,
    string Reason
)
{
    public static PlannedCommand Create(Command command, EntryName name, DirectoryLink link, string line) =>
        new(
            command,
            name.ToString(),
            new RunCounts(Created: 1),
            [line],
            link.Dn,
            "the entry is new, or has begun to match the filter"
        );

    public static PlannedCommand Update(Entry entry, Command command, string line, string reason) =>
        new(
            new IfUnchanged(entry, command),
            entry.Name.ToString(),
            new RunCounts(Updated: 1),
            [line],
            entry.LinkOrMatch?.Dn,
            reason
        );

    /// <summary>Changes what an entry's link or match records, whichever of the two it has.</summary>
    public static PlannedCommand UpdateLinkOrMatch(Entry entry, DirectoryLink link, string line, string reason) =>
        Update(entry, entry.SetLinkOrMatch(link), line, reason) with
        {
            Dn = link.Dn,
        };

    public static PlannedCommand Delete(Entry entry, string line) =>
        Update(entry, new DeleteEntry(entry.Id), line, "it has been gone for longer than Directory.Follow.Grace") with
        {
            Counts = new RunCounts(Deleted: 1),
        };
}
