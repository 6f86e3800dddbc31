using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <param name="Source">What the journal says of where the entries came from.</param>
/// <param name="Replace">Whether a store that is in use may be overwritten.</param>
/// <param name="Report">Shows progress.</param>
public sealed record ImportOrder(string Source, bool Replace, Origin Origin, Action<string> Report);

/// <summary>Replaces the whole cell in one transaction. A running server sees the journal's row for it, and loads the cell anew.</summary>
public sealed class Importer(Database database, TimeProvider time)
{
    /// <summary>Whether the store holds anything but the system entries.</summary>
    public bool IsInUse => database.Exists && database.Read(HoldsEntries);

    /// <summary>The journal is kept. Tokens end, since the entries that they were tied to do.</summary>
    public void Import(Cell cell, ImportOrder order) => Replace(JournalEvent.Imported, order, context =>
        {
            var old = context.ReadCellRow();

            // New serials, so that nothing which knew an old entry takes a new one for it.
            var shift = HoldsEntries(context) ? old.LastSerial : 0;
            Clear(context);
            context.Rows.Insert(
                Counted(cell.Entries.OrderBy(entry => entry.Id), "entries", order)
                    .Select(entry => EntryRow.From(entry with { Serial = entry.Serial + shift }))
            );
            var links = cell
                .Entries.Select(entry => entry.Id)
                .Order()
                .SelectMany(group =>
                    cell.MembersOf(group).Select(member => new MembershipRow(group.Value, member.Value))
                );
            context.Rows.Insert(Counted(links, "memberships", order));
            context.Rows.Insert(cell.Retired.Select(id => new RetiredRow(id.Value)));
            return new CellRow
            {
                Version = old.Version,
                MaxUserId = cell.MaxIds.User,
                MaxGroupId = cell.MaxIds.Group,
                LastSerial = cell.LastSerial + shift,
            };
        });

    /// <summary>Everything becomes what the backup holds, the journal too.</summary>
    public void Restore(BackupReader backup, ImportOrder order) =>
        Replace(JournalEvent.BackupRestored, order, context =>
        {
            Clear(context);
            context.Journal.ExecuteDelete();
            var row = backup.Rows<CellRow>().ToList();
            context.Rows.Insert(Counted(backup.Rows<EntryRow>(), "entries", order));
            context.Rows.Insert(Counted(backup.Rows<MembershipRow>(), "memberships", order));
            context.Rows.Insert(backup.Rows<RetiredRow>());
            context.Rows.Insert(Counted(backup.Rows<JournalRow>(), "journal rows", order));
            context.Rows.Insert(backup.Rows<TokenRow>());
            context.Rows.Insert(backup.Rows<MemoRow>());
            backup.End();
            return row is [var only] ? only : throw new InvalidDataException("The backup does not hold one cell.");
        });

    private static bool HoldsEntries(CellContext context) =>
        context.Entries.Count() != Cell.Initial.Count || context.Memberships.Any();

    private static void Clear(CellContext context)
    {
        context.Memberships.ExecuteDelete();
        context.Entries.ExecuteDelete();
        context.RetiredIds.ExecuteDelete();
        context.Tokens.ExecuteDelete();
        context.Memos.ExecuteDelete();
    }

    private static IEnumerable<T> Counted<T>(IEnumerable<T> rows, string what, ImportOrder order) =>
        rows.Select(
            (row, count) =>
            {
                if (count % 20_000 == 0)
                {
                    order.Report($"Writing {what}: {count}");
                }

                return row;
            }
        );

    private static List<int> UsedIds(CellContext context) =>
        [.. context.Entries.Select(entry => entry.Id), .. context.RetiredIds.Select(id => id.Id)];

    private void Replace(JournalEvent @event, ImportOrder order, Func<CellContext, CellRow> write)
    {
        database.Prepare();
        database.Read(
            context =>
            {
                using var transaction = context.Database.BeginTransaction();
                context.LockCell();
                if (!order.Replace && HoldsEntries(context))
                {
                    throw new StoreException(
                        "The store is not empty. Give --replace to overwrite what it holds; 'ptsldap export --format backup' saves that first."
                    );
                }

                // The ids of what is overwritten may still stand on ACLs.
                var formerIds = UsedIds(context);
                var row = context.WriteInBulk(write);
                context.Rows.Insert(formerIds.Except(UsedIds(context)).Select(id => new RetiredRow(id)));

                var mark = new Mark(row.Version + 1, Batch.NewStamp());
                var remark = new Remark(
                    @event,
                    After: new
                    {
                        order.Source,
                        Entries = context.Entries.Count(),
                        Memberships = context.Memberships.Count(),
                    }
                );
                context.Rows.Insert([
                    remark.ToRow(mark, Batch.Storable(time.GetUtcNow()), order.Origin, EntryId.Administrators),
                ]);
                context.Cell.ExecuteUpdate(cell =>
                    cell.SetProperty(set => set.Version, mark.Version)
                        .SetProperty(set => set.Stamp, mark.Stamp)
                        .SetProperty(set => set.MaxUserId, row.MaxUserId)
                        .SetProperty(set => set.MaxGroupId, row.MaxGroupId)
                        .SetProperty(set => set.LastSerial, row.LastSerial)
                );
                order.Report("Committing");
                transaction.Commit();
                return mark;
            },
            longTimeout: true
        );
    }
}
