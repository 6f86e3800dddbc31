namespace PtsLdap.Protection.Mirroring;

/// <summary>
/// Makes the changes by which the source differs from the cell. <see cref="FreeTakenNames"/> comes first.
/// </summary>
internal sealed record MirrorCell(Cell Source) : MirrorCommand(Source)
{
    internal override Refusal? WriteTo(Draft draft)
    {
        var before = draft.Cell;
        foreach (var (group, member) in MembershipsOnlyIn(before, Source))
        {
            draft.Unlink(group, member);
        }

        foreach (var entry in before.Entries.Where(entry => Source.Find(entry.Id) is null))
        {
            draft.Apply(new EntryDeleted(entry));
        }

        foreach (var wanted in Source.Entries.Where(entry => before.Find(entry.Id) is not null))
        {
            draft.Update(wanted.Id, present => wanted with { Serial = present.Serial });
        }

        foreach (var wanted in Source.Entries.Where(entry => before.Find(entry.Id) is null))
        {
            draft.Apply(new EntryCreated(wanted with { Serial = draft.Cell.LastSerial + 1 }));
        }

        foreach (var (group, member) in MembershipsOnlyIn(Source, before))
        {
            draft.Link(group, member);
        }

        if (draft.Cell.MaxIds != Source.MaxIds)
        {
            draft.Apply(new MaxIdsChanged(draft.Cell.MaxIds, Source.MaxIds));
        }

        return null;
    }

    private static IEnumerable<Membership> MembershipsOnlyIn(Cell cell, Cell other)
    {
        foreach (var group in cell.Entries.Select(entry => entry.Id).Where(id => id.IsGroup))
        {
            var othersMembers = other.MembersOf(group);
            foreach (var member in cell.MembersOf(group).Where(member => !othersMembers.Contains(member)))
            {
                yield return new Membership(group, member);
            }
        }
    }
}
