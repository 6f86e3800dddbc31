namespace PtsLdap.Protection.Recovery;

/// <summary>
/// Creates a lost entry again, with its id. No quota is charged, because that is a lost change of its own.
/// </summary>
internal sealed record RecreateEntry(Entry Entry) : Command
{
    public override EntryId Target => Entry.Id;

    internal override Refusal? WriteTo(Draft draft)
    {
        var cell = draft.Cell;
        var taken = IdAllocation.CheckFree(cell, Entry.Id) ?? NameRules.CheckFree(cell, Entry.Name);
        if (taken is not null)
        {
            return taken;
        }

        var serial = cell.FindBySerial(Entry.Serial) is null ? Entry.Serial : cell.LastSerial + 1;
        draft.Apply(new EntryCreated(Entry with { Serial = serial }) { LeavesCounter = true });
        return null;
    }
}
