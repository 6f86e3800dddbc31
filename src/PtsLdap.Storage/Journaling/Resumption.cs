using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Journaling;

/// <remarks>Why a reader of the journal cannot have every row.</remarks>
[JsonConverter(typeof(JsonStringEnumConverter<JournalGap>))]
public enum JournalGap
{
    /// <summary>Rows that it has not read are no longer kept.</summary>
    Pruned,

    /// <summary>The store has gone back in time, or was restored.</summary>
    Lost,
}

/// <summary>Where a reader goes on from its <see cref="JournalMark"/>.</summary>
/// <param name="After">The last row that the reader and the journal share.</param>
public sealed record Resumption(long After, JournalGap? Gap)
{
    internal static Resumption Of(CellContext context, JournalMark mark)
    {
        var seq = mark.Seq;
        var time = mark.Time;
        var notLater = context.Journal.Where(row => row.Seq <= seq && (time == null || row.Time <= time));
        var shared = notLater
            .OrderByDescending(row => row.Seq)
            .Select(row => new { row.Seq, row.Time })
            .FirstOrDefault();
        var hasRow = shared?.Seq == seq && (time is null || shared.Time == time);
        if (hasRow || seq == 0)
        {
            return new Resumption(seq, Gap: null);
        }

        var oldest = context.Journal.Min(row => (long?)row.Seq) ?? 0;
        if (seq < oldest)
        {
            return new Resumption(seq, seq + 1 < oldest ? JournalGap.Pruned : null);
        }

        return new Resumption(Math.Min(shared?.Seq ?? 0, seq - 1), JournalGap.Lost);
    }
}
