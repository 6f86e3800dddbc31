using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Journaling;

/// <summary>Looks rows of the journal up by number. It holds one page, so it is quick when the numbers rise.</summary>
internal sealed class JournalCursor(CellContext context)
{
    private JournalRow[] _rows = [];
    private long[] _seqs = [];
    private long _pageStart = long.MaxValue;

    /// <summary>The first row whose number is at least the given one, or null if there is none.</summary>
    public JournalRow? FirstFrom(long seq)
    {
        var isLastPage = _rows.Length < Journal.PageSize;
        var isOnPage = seq >= _pageStart && (isLastPage || seq <= _seqs[^1]);
        if (!isOnPage)
        {
            _rows = [.. context.Journal.Where(row => row.Seq >= seq).OrderBy(row => row.Seq).Take(Journal.PageSize)];
            _seqs = Array.ConvertAll(_rows, row => row.Seq);
            _pageStart = seq;
        }

        var found = Array.BinarySearch(_seqs, seq);
        return _rows.ElementAtOrDefault(found >= 0 ? found : ~found);
    }

    /// <summary>Whether the journal has this very row. After a restore, another row may have its number.</summary>
    public bool Holds(JournalRecord record) =>
        FirstFrom(record.Seq) is { } row && row.Seq == record.Seq && row.Time == record.Time;
}
