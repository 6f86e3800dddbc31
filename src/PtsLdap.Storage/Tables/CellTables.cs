using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage.Tables;

/// <summary>Moves a cell between memory and its tables.</summary>
internal static class CellTables
{
    public static Snapshot LoadSnapshot(this CellContext context)
    {
        using var read = ConsistentRead.Begin(context);
        return context.ReadSnapshot(read.CellRow);
    }

    /// <summary>Reads the whole cell, within the open transaction.</summary>
    public static Snapshot ReadSnapshot(this CellContext context, CellRow cellRow)
    {
        var ends = new List<MembershipEnd>();
        var memberships = ReadMemberships(context.MembershipsToLoad(), ends);
        var cell = ReadCell(context.Entries, context.RetiredIds, cellRow, memberships);
        return Snapshot.Of(cell.WithEnds(ends), cellRow);
    }

    /// <summary>Like <see cref="LoadSnapshot"/>, for a store that may lack the columns of later migrations.</summary>
    public static Snapshot LoadSnapshotOfAnyVersion(this CellContext context)
    {
        context.Database.OpenConnection();
        var cellRows = EarlierSchema.Read<CellRow>(context);
        var entryRows = EarlierSchema.Read<EntryRow>(context);
        var retiredRows = EarlierSchema.Read<RetiredRow>(context);
        var membershipRows = EarlierSchema.Read<MembershipRow>(context);

        using var transaction = context.BeginReadOnly();
        var cellRow = cellRows.Single();
        var ends = new List<MembershipEnd>();
        var cell = ReadCell(entryRows, retiredRows, cellRow, ReadMemberships(membershipRows, ends));
        return Snapshot.Of(cell.WithEnds(ends), cellRow);
    }

    /// <summary>EF Core makes the rows of a projection more quickly than those of a table.</summary>
    public static IQueryable<MembershipRow> MembershipsToLoad(this CellContext context) =>
        context.Memberships.Select(row => new MembershipRow(row.GroupId, row.MemberId, row.Until));

    /// <summary>Reads the entries and the retired ids, within the open transaction.</summary>
    public static Cell ReadCellWithoutMembers(this CellContext context, CellRow counters) =>
        ReadCell(context.Entries, context.RetiredIds, counters, memberships: []);

    /// <summary>Writes the updated entries and the retired ids in which two cells differ.</summary>
    public static void WriteKeptIds(this RowWriter rows, Cell before, Cell after)
    {
        rows.Update(after.Entries.Where(entry => before.Find(entry.Id) != entry).Select(EntryRow.From));
        WriteRetired(rows, [.. after.Retired], before, after);
    }

    /// <summary>Writes the net effect of some changes, so that each row is written at most once.</summary>
    public static void Write(this RowWriter rows, Cell before, Cell after, IReadOnlyList<Change> changes)
    {
        var ids = changes.SelectMany(change => change.Entries).Select(entry => entry.Id).Distinct().ToList();
        var entries = CompareEntries(ids, before, after);
        var memberships = CompareMemberships(changes, before, after);

        // Foreign keys tie memberships to entries, so memberships are deleted before entries and inserted after them.
        rows.Delete(memberships.Removed);
        rows.Delete(entries.Deleted.Select(EntryRow.From));
        rows.Update(entries.Updated.Select(EntryRow.From));
        rows.Insert(entries.Created.Select(EntryRow.From));
        rows.Insert(memberships.Added);
        var foundOnAcls = changes.OfType<IdsRetired>().SelectMany(retired => retired.Ids);
        WriteRetired(rows, [.. ids.Union(foundOnAcls)], before, after);
    }

    /// <summary>Takes the lock that every writer takes first, and changes nothing.</summary>
    public static void LockCell(this CellContext context) =>
        context.Cell.ExecuteUpdate(update => update.SetProperty(row => row.Beat, row => row.Beat));

    /// <summary>Writes the cell's row and the system entries into empty tables.</summary>
    public static void Seed(this CellContext context)
    {
        var cell = Cell.Initial;
        var cellRow = new CellRow
        {
            MaxUserId = cell.MaxIds.User,
            MaxGroupId = cell.MaxIds.Group,
            LastSerial = cell.LastSerial,
        };
        context.Add(cellRow);
        context.AddRange(cell.Entries.Select(EntryRow.From));
        context.SaveChanges();
    }

    /// <summary>Collects the ends on the way, so that the table is read only once.</summary>
    private static IEnumerable<Membership> ReadMemberships(IEnumerable<MembershipRow> rows, List<MembershipEnd> ends)
    {
        foreach (var row in rows)
        {
            var group = new EntryId(row.GroupId);
            var member = new EntryId(row.MemberId);
            if (row.Until is { } until)
            {
                ends.Add(new MembershipEnd(group, member, until));
            }

            yield return new Membership(group, member);
        }
    }

    private static Cell ReadCell(
        IEnumerable<EntryRow> entryRows,
        IEnumerable<RetiredRow> retiredRows,
        CellRow counters,
        IEnumerable<Membership> memberships
    )
    {
        var entries = entryRows.Select(row => row.ToEntry()).ToList();
        var retired = retiredRows.ToList();
        var holders = new Dictionary<EntryId, FormerHolder>();
        foreach (var row in retired)
        {
            if (row.HolderName is not null)
            {
                holders[new EntryId(row.Id)] = new FormerHolder(EntryName.Parse(row.HolderName), row.HolderUuid);
            }
        }

        var maxIds = new MaxIds(counters.MaxUserId, counters.MaxGroupId);
        var retiredIds = retired.Select(row => new EntryId(row.Id));
        return Cell.Load(entries, memberships, retiredIds, maxIds, counters.LastSerial).WithFormerHolders(holders);
    }

    private static void WriteRetired(RowWriter rows, List<EntryId> ids, Cell before, Cell after)
    {
        var changed = ids.FindAll(id => after.Retired.Contains(id) && !IsAsBefore(id));
        rows.DeleteRetired(changed.Where(before.Retired.Contains));
        rows.Insert(changed.Select(id => RetiredRow.From(id, after)));

        bool IsAsBefore(EntryId id) =>
            before.Retired.Contains(id) && RetiredRow.From(id, before) == RetiredRow.From(id, after);
    }

    private static EntryDifferences CompareEntries(List<EntryId> ids, Cell before, Cell after)
    {
        var differences = new EntryDifferences(Created: [], Updated: [], Deleted: []);
        foreach (var id in ids)
        {
            var oldEntry = before.Find(id);
            var newEntry = after.Find(id);
            if (newEntry is null)
            {
                if (oldEntry is not null)
                {
                    differences.Deleted.Add(oldEntry);
                }
            }
            else if (oldEntry is null)
            {
                differences.Created.Add(newEntry);
            }
            else if (oldEntry != newEntry)
            {
                differences.Updated.Add(newEntry);
            }
        }

        return differences;
    }

    private static MembershipDifferences CompareMemberships(IReadOnlyList<Change> changes, Cell before, Cell after)
    {
        var differences = new MembershipDifferences(Added: [], Removed: []);
        foreach (var (group, member) in changes.Select(MembershipOf).OfType<Membership>().Distinct())
        {
            var oldRow = before.MembersOf(group).Contains(member) ? MembershipRow.Of(before, group, member) : null;
            var newRow = after.MembersOf(group).Contains(member) ? MembershipRow.Of(after, group, member) : null;
            if (oldRow == newRow)
            {
                continue;
            }

            // A row whose end has changed is deleted, and inserted again.
            if (oldRow is not null)
            {
                differences.Removed.Add(oldRow);
            }

            if (newRow is not null)
            {
                differences.Added.Add(newRow);
            }
        }

        return differences;
    }

    private static Membership? MembershipOf(Change change) =>
        change switch
        {
            MembershipChange(var group, var member) => new Membership(group.Id, member.Id),
            MembershipEndChanged end => new Membership(end.Group.Id, end.Member.Id),
            _ => null,
        };

    /// <summary>The entries whose rows must be written.</summary>
    private sealed record EntryDifferences(List<Entry> Created, List<Entry> Updated, List<Entry> Deleted);

    /// <summary>The membership rows that must be written.</summary>
    private sealed record MembershipDifferences(List<MembershipRow> Added, List<MembershipRow> Removed);
}
