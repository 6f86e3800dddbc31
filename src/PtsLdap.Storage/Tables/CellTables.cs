using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>Moves a cell between memory and its tables.</summary>
internal static class CellTables
{
    /// <summary>
    /// Begins a read of the whole store as it is at one moment. The cell's row is read first: on an engine that locks,
    /// that keeps writers out, and on the others it fixes what is seen.
    /// </summary>
    public static (IDisposable Transaction, CellRow Row) BeginReading(this CellContext context)
    {
        context.Database.OpenConnection();
        var transaction = context.BeginReadOnly();
        try
        {
            return (transaction, context.Cell.Single());
        }
        catch
        {
            transaction.Dispose();
            throw;
        }
    }

    public static Snapshot Load(this CellContext context)
    {
        var (transaction, row) = context.BeginReading();
        using (transaction)
        {
            var entries = context.Entries.AsEnumerable().Select(entry => entry.ToEntry()).ToList();
            var retired = context.RetiredIds.Select(id => new EntryId(id.Id)).ToList();
            var memberships = context.Memberships.Select(link => new Membership(
                new EntryId(link.GroupId),
                new EntryId(link.MemberId)
            ));
            return new Snapshot(
                Cell.Load(entries, memberships, retired, new MaxIds(row.MaxUserId, row.MaxGroupId), row.LastSerial),
                row.Mark,
                row.Leader
            );
        }
    }

    /// <summary>Writes what the changes come to in all, so that each row is written at most once.</summary>
    public static void Write(this RowWriter rows, Cell before, Cell after, IReadOnlyList<Change> changes)
    {
        var ids = changes.SelectMany(change => change.Entries).Select(entry => entry.Id).Distinct().ToList();
        var entries = ids.Select(id => (Old: before.Find(id), Now: after.Find(id)))
            .Where(entry => entry.Old != entry.Now)
            .ToList();
        var links = changes
            .OfType<MembershipChange>()
            .Select(change => new Membership(change.Group.Id, change.Member.Id))
            .Distinct()
            .Where(link => Holds(before, link) != Holds(after, link))
            .ToLookup(link => Holds(after, link), link => new MembershipRow(link.Group.Value, link.Member.Value));

        rows.Delete(links[false]);
        rows.Delete(entries.Where(entry => entry.Now is null).Select(entry => EntryRow.From(entry.Old!)));
        rows.Update(entries.Where(entry => entry is (not null, not null)).Select(entry => EntryRow.From(entry.Now!)));
        rows.Insert(entries.Where(entry => entry.Old is null).Select(entry => EntryRow.From(entry.Now!)));
        rows.Insert(links[true]);
        rows.Insert(
            ids.Where(id => after.Retired.Contains(id) && !before.Retired.Contains(id))
                .Select(id => new RetiredRow(id.Value))
        );

        static bool Holds(Cell cell, Membership link) => cell.MembersOf(link.Group).Contains(link.Member);
    }

    /// <summary>Takes the lock that every writer takes first, and changes nothing.</summary>
    public static void LockCell(this CellContext context) =>
        context.Cell.ExecuteUpdate(row => row.SetProperty(cell => cell.Beat, cell => cell.Beat));

    public static bool Seed(this CellContext context)
    {
        var cell = Cell.Initial;
        context.Add(
            new CellRow
            {
                MaxUserId = cell.MaxIds.User,
                MaxGroupId = cell.MaxIds.Group,
                LastSerial = cell.LastSerial,
            }
        );
        context.AddRange(cell.Entries.Select(EntryRow.From));
        return context.SaveChanges() > 0;
    }
}
