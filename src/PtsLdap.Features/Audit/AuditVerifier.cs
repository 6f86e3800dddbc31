using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Audit;

/// <summary>
/// Checks an audit log's lines against each other and against the journal. It reads both once, in order.
/// </summary>
public sealed class AuditVerifier
{
    private readonly CellContext _context;
    private readonly JournalCursor _journal;
    private readonly List<Rollback> _rollbacks;
    private readonly long _oldestSeq;
    private AuditLine? _previous;
    private long? _firstSeq;
    private long _lines;
    private long _withoutHash;
    private long _pruned;
    private long _lost;

    private AuditVerifier(CellContext context)
    {
        _context = context;
        _journal = new JournalCursor(context);
        _rollbacks = Rollback.ReadAll(context);
        _oldestSeq = _journal.FirstFrom(0)?.Seq ?? 0;
    }

    private long LastSeq => _previous?.Record?.Seq ?? 0;

    /// <exception cref="StoreException">The journal could not be read.</exception>
    public static AuditVerdict Verify(Database database, string folder)
    {
        // The position is read first, because a running server moves it on after it has written the lines.
        var reached = AuditPosition.Read(folder)?.Seq ?? 0;
        return database.Read(
            context => new AuditVerifier(context).Verify(new AuditFolder(folder), reached),
            longTimeout: true
        );
    }

    private AuditVerdict Verify(AuditFolder folder, long reached)
    {
        var files = folder.Days().SelectMany(folder.FilesOf);
        var problem = files.Select(CheckFile).FirstOrDefault(found => found is not null) ?? CheckEnd(reached);
        return new AuditVerdict(
            _lines,
            _firstSeq,
            _previous?.Record?.Seq,
            problem,
            problem is null ? [.. Notes()] : []
        );
    }

    private string? CheckFile(string file)
    {
        // logrotate may copy a file in the middle of a line. That row then begins the next file, so a damaged last
        // line is no problem in itself.
        string? damaged = null;
        foreach (var (index, line) in AuditFolder.ReadLines(file).Index())
        {
            var place = $"{Path.GetFileName(file)}, line {index + 1}";
            if (damaged is not null)
            {
                return damaged;
            }

            if (line.Record is not { } record)
            {
                damaged = $"{place}: the line after row {LastSeq} is altered: it is no row of the journal.";
                continue;
            }

            if ((CheckOrder(record) ?? CheckAgainstJournal(line, record) ?? CheckHash(line, record)) is { } problem)
            {
                return $"{place}: {problem}";
            }

            _firstSeq ??= record.Seq;
            _previous = line;
            _lines++;
        }

        return null;
    }

    private string? CheckOrder(JournalRecord record)
    {
        if (_previous?.Record is not { } previous)
        {
            return CheckStart(record);
        }

        if (record.Seq <= previous.Seq)
        {
            var numbersWereUsedAgain =
                WasLost(previous)
                && _rollbacks.Exists(rollback => rollback.Discards(previous) && rollback.Discards(record));
            return numbersWereUsedAgain ? null : $"a repeat: row {record.Seq} comes after row {previous.Seq}.";
        }

        var next = _journal.FirstFrom(previous.Seq + 1);
        var skipsJournalRow = next?.Seq < record.Seq;
        var skipsOtherRow = record.Seq > previous.Seq + 1 && !Rollback.IsOne(record.Event);
        if (skipsJournalRow || (skipsOtherRow && record.Seq < _oldestSeq))
        {
            var missing = skipsJournalRow && previous.Seq >= _oldestSeq ? next!.Seq : previous.Seq + 1;
            return $"a gap: row {missing} is missing, and the log goes on with row {record.Seq}.";
        }

        return null;
    }

    /// <summary>Whole days may have been archived, but a day's file begins with that day's first row.</summary>
    private string? CheckStart(JournalRecord first)
    {
        var midnight = first.Time.Date;
        var seq = first.Seq;
        var earlier = _context.Journal.Where(row => row.Seq < seq && row.Time >= midnight).Min(row => (long?)row.Seq);
        return earlier is null ? null : $"a gap: row {earlier} is missing, and the log begins with row {seq}.";
    }

    private string? CheckAgainstJournal(AuditLine line, JournalRecord record)
    {
        var row = _journal.FirstFrom(record.Seq);
        if (row?.Seq == record.Seq && Journal.ToRecord(row).ToJson() == line.Body)
        {
            return null;
        }

        if (WasLost(record))
        {
            _lost++;
            return null;
        }

        if (record.Seq < _oldestSeq)
        {
            _pruned++;
            return null;
        }

        return row?.Seq == record.Seq
            ? $"row {record.Seq} is altered: it differs from the journal's."
            : $"row {record.Seq} is not in the journal: the line is forged, or the store has lost the row.";
    }

    private string? CheckHash(AuditLine line, JournalRecord record)
    {
        if (line.Hash is null && _previous?.Hash is null)
        {
            _withoutHash++;
            return null;
        }

        var predecessorIsArchived = _previous is null && record.Seq > 1;
        if (predecessorIsArchived || line.Follows(_previous?.Hash))
        {
            return null;
        }

        return record.Seq > LastSeq + 1
            ? $"a gap, or an altered row: the hash of row {record.Seq} does not follow from row {LastSeq}."
            : $"row {record.Seq} is altered: its hash does not follow from its text and the line before.";
    }

    private string? CheckEnd(long reached)
    {
        if (_previous is null && _oldestSeq > 0)
        {
            return "a gap: the journal has rows, and the folder has no line of an audit log.";
        }

        return LastSeq < reached ? $"a gap: row {LastSeq + 1} is missing. The log had reached row {reached}." : null;
    }

    private bool WasLost(JournalRecord record) =>
        !_journal.Holds(record) && _rollbacks.Exists(rollback => rollback.Discards(record));

    private IEnumerable<string> Notes()
    {
        if (_firstSeq > _oldestSeq)
        {
            yield return $"The rows before {_firstSeq} are in the journal, but their files are not in this folder.";
        }

        if (_journal.FirstFrom(LastSeq + 1) is { } next)
        {
            yield return $"The rows from {next.Seq} on are in the journal, and not yet in these files.";
        }

        if (_lost + _pruned > 0)
        {
            yield return $"The journal no longer has {CountText.Of(_lost, "lost row")} and {CountText.Of(_pruned, "pruned row")}, "
                + "so only their hashes were checked.";
        }

        if (_withoutHash > 0)
        {
            yield return $"Version 0.1.0 wrote no hash, so the log begins with {CountText.Of(_withoutHash, "line")} without one.";
        }
    }
}
