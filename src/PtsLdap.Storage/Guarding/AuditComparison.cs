using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Guarding;

/// <summary>How an audit log compares with the journal.</summary>
/// <param name="LostRows">The log's rows after the last one that the journal has too.</param>
/// <param name="LastSharedSeq">The last row that they have in common, if there is one.</param>
internal sealed record AuditComparison(List<JournalRecord> LostRows, long? LastSharedSeq)
{
    /// <summary>Whether they are of the same cell.</summary>
    public bool SharesRow => LastSharedSeq is not null;

    /// <summary>It reads the days from the newest back, and only as far as it must.</summary>
    public static AuditComparison Of(CellContext context, string auditFolder)
    {
        var folder = new AuditFolder(auditFolder);
        var journal = new JournalCursor(context);
        var oldest = journal.FirstFrom(0);

        // Rows before the oldest were pruned, unless the journal begins with the news of their loss.
        var firstKept = oldest is null || Rollback.IsOne(oldest.Event) ? 0 : oldest.Seq;
        var lost = new List<JournalRecord>();
        foreach (var day in folder.Days().AsEnumerable().Reverse())
        {
            var ofDay = Of(folder.RecordsOf(day).Where(record => record.Seq >= firstKept), journal);
            lost.InsertRange(0, ofDay.LostRows);
            if (ofDay.SharesRow)
            {
                return new AuditComparison(lost, ofDay.LastSharedSeq);
            }
        }

        return new AuditComparison(lost, LastSharedSeq: null);
    }

    public static AuditComparison Of(IEnumerable<JournalRecord> records, JournalCursor journal)
    {
        var lost = new List<JournalRecord>();
        long? lastShared = null;
        foreach (var record in records)
        {
            if (journal.Holds(record))
            {
                lastShared = record.Seq;
                lost.Clear();
            }
            else
            {
                lost.Add(record);
            }
        }

        return new AuditComparison(lost, lastShared);
    }
}
