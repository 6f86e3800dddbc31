namespace PtsLdap.Protection.Mirroring;

/// <summary>
/// Gives a passing name to each entry whose name has gone to another entry of the cell. A database checks after each
/// row that names are unique, so it could not swap two of them in one commit.
/// </summary>
internal sealed record FreeTakenNames(Cell Source) : MirrorCommand(Source)
{
    internal override Refusal? WriteTo(Draft draft)
    {
        var before = draft.Cell;
        foreach (var entry in before.Entries)
        {
            var isTaken =
                Source.Find(entry.Name) is { } taker && taker.Id != entry.Id && before.Find(taker.Id) is not null;
            if (isTaken && Source.Find(entry.Id) is not null)
            {
                draft.Update(entry.Id, _ => entry with { Name = EntryName.Parse($"(being renamed: {entry.Id})") });
            }
        }

        return null;
    }
}
