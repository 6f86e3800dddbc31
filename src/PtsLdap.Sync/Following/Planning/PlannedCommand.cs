namespace PtsLdap.Sync.Following;

/// <summary>A command of the sync, and how it is reported.</summary>
/// <param name="Name">The entry that is named if the command is refused.</param>
/// <param name="Lines">What the command does, as lines of a diff.</param>
internal sealed record PlannedCommand(Command Command, string Name, RunCounts Counts, IEnumerable<string> Lines)
{
    public static PlannedCommand Create(Command command, EntryName name, string line) =>
        new(command, name.ToString(), new RunCounts(Created: 1), [line]);

    public static PlannedCommand Update(Command command, EntryName name, string line) =>
        new(command, name.ToString(), new RunCounts(Updated: 1), [line]);

    public static PlannedCommand Delete(Entry entry, string line) =>
        new(new DeleteEntry(entry.Id), entry.Name.ToString(), new RunCounts(Deleted: 1), [line]);
}
