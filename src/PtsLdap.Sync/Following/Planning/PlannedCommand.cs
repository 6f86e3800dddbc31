namespace PtsLdap.Sync.Following.Planning;

/// <summary>A command of the sync, and how it is reported.</summary>
/// <param name="Name">The entry that is named if the command is refused.</param>
/// <param name="Lines">What the command does, as lines of a diff.</param>
internal sealed record PlannedCommand(Command Command, string Name, RunCounts Counts, IEnumerable<string> Lines)
{
    public static PlannedCommand Create(Command command, EntryName name, string line) =>
        new(command, name.ToString(), new RunCounts(Created: 1), [line]);

    public static PlannedCommand Update(Entry entry, Command command, string line) =>
        new(new IfUnchanged(entry, command), entry.Name.ToString(), new RunCounts(Updated: 1), [line]);

    /// <summary>Changes what an entry's link or match records, whichever of the two it has.</summary>
    public static PlannedCommand UpdateLinkOrMatch(Entry entry, DirectoryLink link, string line) =>
        Update(entry, entry.SetLinkOrMatch(link), line);

    public static PlannedCommand Delete(Entry entry, string line) =>
        new(
            new IfUnchanged(entry, new DeleteEntry(entry.Id)),
            entry.Name.ToString(),
            new RunCounts(Deleted: 1),
            [line]
        );
}
