using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>
/// Replaces the whole cell in one transaction. A running server sees the journal row that records this, and loads the
/// cell again.
/// </summary>
public sealed class Importer(Database database, TimeProvider time)
{
    private const int RowsPerProgressReport = 20_000;

    /// <summary>Whether the store holds anything but the system entries.</summary>
    public bool IsInUse => database.Exists && database.Read(HoldsMoreThanSystemEntries);

    /// <summary>The journal is kept. Tokens are deleted, because the entries that held them are replaced.</summary>
    public void Import(Cell cell, ImportOrder order) =>
        ReplaceCell(JournalEvent.Imported, order, context => WriteCell(context, cell, order));

    /// <summary>Replaces everything with what the backup holds, including the journal.</summary>
    public void Restore(BackupReader backup, ImportOrder order) =>
        ReplaceCell(JournalEvent.BackupRestored, order, context => WriteBackup(context, backup, order));

    private static CellRow WriteCell(CellContext context, Cell cell, ImportOrder order)
    {
        var oldCellRow = context.ReadCellRow();

        // The entries get new serials, so that nothing which knew an old entry mistakes a new one for it.
        var serialOffset = HoldsMoreThanSystemEntries(context) ? oldCellRow.LastSerial : 0;
        ClearTables(context);

        var entries = WithProgress(cell.Entries.OrderBy(entry => entry.Id), "entries", order);
        context.Rows.Insert(
            entries.Select(entry => EntryRow.From(entry with { Serial = entry.Serial + serialOffset }))
        );
        context.Rows.Insert(WithProgress(MembershipRowsOf(cell), "memberships", order));
        context.Rows.Insert(cell.Retired.Select(id => new RetiredRow(id.Value)));
        return new CellRow
        {
            Version = oldCellRow.Version,
            MaxUserId = cell.MaxIds.User,
            MaxGroupId = cell.MaxIds.Group,
            LastSerial = cell.LastSerial + serialOffset,
        };
    }

    private static CellRow WriteBackup(CellContext context, BackupReader backup, ImportOrder order)
    {
        ClearTables(context);
        context.Journal.ExecuteDelete();

        var cellRows = backup.ReadTable<CellRow>().ToList();
        context.Rows.Insert(WithProgress(backup.ReadTable<EntryRow>(), "entries", order));
        context.Rows.Insert(WithProgress(backup.ReadTable<MembershipRow>(), "memberships", order));
        context.Rows.Insert(backup.ReadTable<RetiredRow>());
        context.Rows.Insert(WithProgress(backup.ReadTable<JournalRow>(), "journal rows", order));
        context.Rows.Insert(backup.ReadTable<TokenRow>());
        context.Rows.Insert(backup.ReadTable<MemoRow>());
        backup.ReadEnd();
        if (cellRows.Count != 1)
        {
            throw new InvalidDataException("The backup does not hold one cell.");
        }

        return cellRows[0];
    }

    private static IEnumerable<MembershipRow> MembershipRowsOf(Cell cell)
    {
        foreach (var group in cell.Entries.Select(entry => entry.Id).Order())
        {
            foreach (var member in cell.MembersOf(group))
            {
                yield return new MembershipRow(group.Value, member.Value);
            }
        }
    }

    private static bool HoldsMoreThanSystemEntries(CellContext context) =>
        context.Entries.Count() != Cell.Initial.Count || context.Memberships.Any();

    /// <summary>Empties every table except the journal, the nodes and the row of the cell.</summary>
    private static void ClearTables(CellContext context)
    {
        context.Memberships.ExecuteDelete();
        context.Entries.ExecuteDelete();
        context.RetiredIds.ExecuteDelete();
        context.Tokens.ExecuteDelete();
        context.Memos.ExecuteDelete();
    }

    private static IEnumerable<T> WithProgress<T>(IEnumerable<T> rows, string description, ImportOrder order)
    {
        var count = 0;
        foreach (var row in rows)
        {
            if (count % RowsPerProgressReport == 0)
            {
                order.Report($"Writing {description}: {count}");
            }

            yield return row;
            count++;
        }
    }

    private static List<int> ReadUsedIds(CellContext context) =>
        [.. context.Entries.Select(row => row.Id), .. context.RetiredIds.Select(row => row.Id)];

    private static void UpdateCellRow(CellContext context, Mark mark, CellRow counters) =>
        context.Cell.ExecuteUpdate(update =>
        {
            update.SetProperty(row => row.Version, mark.Version);
            update.SetProperty(row => row.Stamp, mark.Stamp);
            update.SetProperty(row => row.MaxUserId, counters.MaxUserId);
            update.SetProperty(row => row.MaxGroupId, counters.MaxGroupId);
            update.SetProperty(row => row.LastSerial, counters.LastSerial);
        });

    /// <param name="writeTables">
    /// Fills the tables. It returns the new cell's counters, and the number of the last row in the journal.
    /// </param>
    private void ReplaceCell(JournalEvent journalEvent, ImportOrder order, Func<CellContext, CellRow> writeTables)
    {
        database.Prepare();
        database.Run(context => ReplaceCellInTransaction(context, journalEvent, order, writeTables), longTimeout: true);
    }

    private void ReplaceCellInTransaction(
        CellContext context,
        JournalEvent journalEvent,
        ImportOrder order,
        Func<CellContext, CellRow> writeTables
    )
    {
        using var transaction = context.Database.BeginTransaction();
        context.LockCell();
        if (!order.Replace && HoldsMoreThanSystemEntries(context))
        {
            throw new StoreException(
                "The store is not empty. Give --replace to overwrite what it holds; "
                    + "'ptsldap export --format backup' saves that first."
            );
        }

        var formerIds = ReadUsedIds(context);
        var cellRow = context.WriteInBulk(writeTables);

        // The ids of the overwritten entries may still be on ACLs, so they are retired.
        var lostIds = formerIds.Except(ReadUsedIds(context));
        context.Rows.Insert(lostIds.Select(id => new RetiredRow(id)));

        var mark = new Mark(cellRow.Version + 1, Batch.NewStamp());
        InsertJournalRow(context, journalEvent, order, mark);
        UpdateCellRow(context, mark, cellRow);
        order.Report("Committing");
        transaction.Commit();
    }

    private void InsertJournalRow(CellContext context, JournalEvent journalEvent, ImportOrder order, Mark mark)
    {
        var summary = new
        {
            order.Source,
            Entries = context.Entries.Count(),
            Memberships = context.Memberships.Count(),
        };
        var remark = new Remark(journalEvent, After: summary);
        var now = Batch.Storable(time.GetUtcNow());
        context.Rows.Insert([remark.ToRow(mark, now, order.Origin, actorId: EntryId.Administrators)]);
    }
}
