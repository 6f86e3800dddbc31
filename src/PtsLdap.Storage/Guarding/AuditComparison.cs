using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Guarding;

/// <summary>How an audit log compares with the journal.</summary>
/// <param name="LostRows">The log's rows after the last one that the journal has too.</param>
/// <param name="SharesRow">Whether they have a row in common, and so are of the same cell.</param>
internal sealed record AuditComparison(List<JournalRecord> LostRows, bool SharesRow)
{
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
                return new AuditComparison(lost, SharesRow: true);
            }
        }

        return new AuditComparison(lost, SharesRow: false);
    }

    public static AuditComparison Of(IEnumerable<JournalRecord> records, JournalCursor journal)
    {
        var lost = new List<JournalRecord>();
        var sharesRow = false;
        foreach (var record in records)
        {
            if (journal.Holds(record))
            {
                sharesRow = true;
                lost.Clear();
            }
            else
            {
                lost.Add(record);
            }
        }

        return new AuditComparison(lost, sharesRow);
    }
}
