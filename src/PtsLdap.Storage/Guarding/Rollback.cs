using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Guarding;

/// <summary>A row of the journal that says that earlier rows were discarded: by a restore, or by a loss.</summary>
internal sealed record Rollback(JournalRecord Record, RollbackDetails Details)
{
    /// <summary>Version 0.1.0 did not record it, and numbered a restore as the row after the backup's last.</summary>
    public long LostAfter => Details.LostAfter ?? Record.Seq - 1;

    public bool LostNothing => Details is { LostRows: 0, IsComplete: true };

    /// <summary>Whether an event may have a higher number than the next free one.</summary>
    public static bool IsOne(JournalEvent journalEvent) =>
        journalEvent is JournalEvent.BackupRestored or JournalEvent.StoreWentBack or JournalEvent.Imported;

    /// <summary>
    /// Gives null for any other row. An import discards rows only if it replaces a store that was lost.
    /// </summary>
    public static Rollback? Of(JournalRecord record)
    {
        if (!IsOne(record.Event) || record.After?.Deserialize<RollbackDetails>(JournalRecord.Json) is not { } details)
        {
            return null;
        }

        var keepsJournal = record.Event == JournalEvent.Imported && details.LostAfter is null;
        return keepsJournal ? null : new Rollback(record, details);
    }

    /// <summary>The journal's rollbacks, oldest first.</summary>
    public static List<Rollback> ReadAll(CellContext context, long after = 0)
    {
        var rows = context.Journal.Where(row =>
            row.Seq > after
            && (
                row.Event == JournalEvent.BackupRestored
                || row.Event == JournalEvent.StoreWentBack
                || row.Event == JournalEvent.Imported
            )
        );
        return [.. rows.OrderBy(row => row.Seq).AsEnumerable().Select(Journal.ToRecord).Select(Of).OfType<Rollback>()];
    }

    /// <summary>Rows up to this one may have outlived the rollback.</summary>
    public long KeptThrough => Details.KeptThrough ?? LostAfter;

    public bool Discards(JournalRecord other)
    {
        // Clocks can be set back, so the times count only for version 0.1.0, whose numbers did not go on.
        var isEarlier = other.Seq < Record.Seq || (Details.LostAfter is null && other.Time < Record.Time);
        return other.Seq > LostAfter && isEarlier;
    }
}
