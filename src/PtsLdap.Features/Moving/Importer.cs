using Microsoft.EntityFrameworkCore;
using PtsLdap.Features.Recovery;
using PtsLdap.Storage.Engines;
using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Nodes;
using PtsLdap.Storage.Tables;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Features.Moving;

/// <summary>
/// Replaces the whole cell in one transaction. A running server sees the journal row that records this, and loads the
/// cell again.
/// </summary>
public sealed class Importer(Database database, TimeProvider time)
{
    private const int RowsPerProgressReport = 20_000;

    /// <summary>Whether the store holds anything but the system entries.</summary>
    public bool IsInUse => database.Exists && database.Read(HoldsMoreThanSystemEntries);

    /// <summary>What the administrator must be told about the last restore, in sentences.</summary>
    public IReadOnlyList<string> Notes { get; private set; } = [];

    private DateTime Now => Batch.Storable(time.GetUtcNow());

    /// <summary>The journal is kept. Tokens are deleted, because the entries that held them are replaced.</summary>
    public void Import(Cell cell, ImportOrder order) => ReplaceCell(order, context =>
        {
            var replacement = new CellReplacement(context, order);
            var publishedNames = PublishedNames.Read(context);
            var counters = context.WriteInBulk(bulk => WriteCell(bulk, cell, order));
            PublishedNames.Write(context, publishedNames);
            replacement.Finish(counters, SummaryOf(context, order), Now);
        });

    /// <summary>
    /// Replaces everything with what the backup holds. Newer rows of the journal are kept aside, as lost.
    /// </summary>
    public void Restore(BackupReader backup, ImportOrder order) => ReplaceCell(order, context =>
        {
            var cellRow = backup.ReadCellRow();
            var recovery = new BackupRecovery(context, order, cellRow);
            var shadowNode = ShadowOwner.Take(context);
            var publishedNames = PublishedNames.Read(context);
            context.WriteInBulk(bulk => WriteBackup(bulk, backup, cellRow, order));
            PublishedNames.Write(context, [.. publishedNames, .. PublishedNames.Read(context)]);
            var notesOfShadow = ShadowOwner.KeepAcrossRestore(context, shadowNode);
            Notes = [.. notesOfShadow, .. recovery.Finish(SummaryOf(context, order), Now)];
        });

    /// <summary>Reads a whole backup, and counts the rows of the journal that its restore would discard.</summary>
    public int CountNewerRows(BackupReader backup)
    {
        var cellRow = backup.CheckAll();
        return database.IsUpToDate
            ? database.Read(context => BackupRecovery.CountNewerRows(context, cellRow), longTimeout: true)
            : 0;
    }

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
        context.Rows.Insert(cell.Retired.Select(id => RetiredRow.From(id, cell)));
        if (order.ShadowNode is { } node)
        {
            context.Rows.Insert([ShadowOwner.RowFor(node)]);
        }

        return new CellRow
        {
            Version = oldCellRow.Version,
            MaxUserId = cell.MaxIds.User,
            MaxGroupId = cell.MaxIds.Group,
            LastSerial = cell.LastSerial + serialOffset,
        };
    }

    private static CellRow WriteBackup(CellContext context, BackupReader backup, CellRow cellRow, ImportOrder order)
    {
        ClearTables(context);
        context.Journal.ExecuteDelete();

        context.Rows.Insert(WithProgress(backup.ReadTable<EntryRow>(), "entries", order));
        context.Rows.Insert(WithProgress(backup.ReadTable<MembershipRow>(), "memberships", order));
        context.Rows.Insert(backup.ReadTable<RetiredRow>());
        context.Rows.Insert(WithProgress(backup.ReadTable<JournalRow>(), "journal rows", order));
        context.Rows.Insert(backup.ReadTable<TokenRow>());
        context.Rows.Insert(backup.ReadTable<KeyValueRow>());
        backup.ReadEnd();
        return cellRow;
    }

    private static IEnumerable<MembershipRow> MembershipRowsOf(Cell cell)
    {
        foreach (var group in cell.Entries.Select(entry => entry.Id).Order())
        {
            foreach (var member in cell.MembersOf(group))
            {
                yield return MembershipRow.Of(cell, group, member);
            }
        }
    }

    private static bool HoldsMoreThanSystemEntries(CellContext context) =>
        context.Entries.Count() != Cell.Initial.Count || context.Memberships.Any();

    /// <summary>Empties every table except the journal, its lost rows, the nodes and the row of the cell.</summary>
    private static void ClearTables(CellContext context)
    {
        context.Memberships.ExecuteDelete();
        context.Entries.ExecuteDelete();
        context.RetiredIds.ExecuteDelete();
        context.Tokens.ExecuteDelete();
        context.KeyValues.Where(row => row.Topic != KeyValueStore.CookieKeyTopic).ExecuteDelete();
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

    private static RollbackDetails SummaryOf(CellContext context, ImportOrder order) =>
        new()
        {
            Source = order.Source,
            Entries = context.Entries.Count(),
            Memberships = context.Memberships.Count(),
        };

    private static JournalPosition WriteInTransaction(CellContext context, ImportOrder order, Action<CellContext> write)
    {
        context.Database.BeginTransaction();
        context.LockCell();
        if (!order.Replace && HoldsMoreThanSystemEntries(context))
        {
            throw new StoreException(
                "The store is not empty. Give --replace to overwrite what it holds; "
                    + "'ptsldap export --format backup' saves that first."
            );
        }

        write(context);
        return context.ReadCellRow().Position;
    }

    private void ReplaceCell(ImportOrder order, Action<CellContext> write)
    {
        database.Prepare();
        JournalPosition? sent = null;
        try
        {
            database.Run(WriteAndCommit, longTimeout: true, ConnectionUse.Import);
        }
        catch (StoreException fault) when (sent is not null)
        {
            RequireWritten(sent.Value, fault, order);
        }

        new ReadLease(database).WaitForOthers(sent!.Value.Version, known: null);

        void WriteAndCommit(CellContext context)
        {
            sent = WriteInTransaction(context, order, write);
            order.Report("Committing");
            context.CommitDurably(context.Database.CommitTransaction);
        }
    }

    private void RequireWritten(JournalPosition position, StoreException fault, ImportOrder order)
    {
        order.Report("Finding out whether the commit was made");
        switch (UnansweredCommit.FindOutcome(database, position))
        {
            case CommitOutcome.NotWritten:
                throw new StoreException($"{fault.Message} Nothing was changed.", fault);
            case CommitOutcome.Unknown:
                throw new StoreException(
                    $"{fault.Message} The import may or may not have been made. "
                        + "Once the store answers, check with 'ptsldap audit --kind Imported,BackupRestored'.",
                    fault
                );
        }
    }
}
