using PtsLdap.Storage.Guarding;

namespace PtsLdap.Features.Audit;

/// <summary>
/// Appends to the audit log, and finds out where it really ends. It keeps no file open, so that logrotate may move or
/// empty a file at any time.
/// </summary>
internal sealed class AuditFiles(string path, TimeProvider time)
{
    private const int TailBytes = 1 << 20;
    private const byte LineFeed = (byte)'\n';

    private readonly AuditFolder _folder = new(path);

    // The length that the live file of the position's day had when this class last looked; null if it must look again.
    private long? _liveLength;

    public AuditPosition Position { get; private set; } = AuditPosition.Start;

    /// <summary>Whether the live file is as this class has left it. If not, call <see cref="Recover"/>.</summary>
    public bool IsUntouched => _liveLength is not null && _liveLength == LengthOfLiveFile();

    /// <summary>Sets the position to the last row that the files hold. A line that was cut short is removed.</summary>
    /// <returns>The position that had been reached before. It is the later one if lines have gone missing.</returns>
    public AuditPosition Recover()
    {
        Directory.CreateDirectory(path);
        PrivateFile.DeleteLeftovers(AuditPosition.FileIn(path));
        var reached = Position;
        if (reached.Seq == 0)
        {
            reached = AuditPosition.Read(path) ?? reached;
        }

        Position = FindEnd(reached);
        _liveLength = LengthOfLiveFile();
        return reached;
    }

    /// <summary>It stops early if another program has touched the file. The position says how far it came.</summary>
    public void Append(IReadOnlyList<JournalRecord> records)
    {
        var remaining = records.ToList();
        while (remaining.Count > 0 && IsUntouched)
        {
            // A clock that is set back must not reopen an older file, because the newest file must end with the newest
            // row.
            var day = Later(AuditFolder.DayOf(remaining[0].Time), Position.Day);
            var ofDay = remaining.TakeWhile(record => Later(AuditFolder.DayOf(record.Time), day) == day).ToList();
            AppendToDay(day, ofDay);
            remaining.RemoveRange(0, ofDay.Count);
        }
    }

    private static string Later(string day, string? other) => string.CompareOrdinal(day, other) >= 0 ? day : other!;

    /// <summary>Cuts an unfinished last line off a file, and reads the position of the last whole line.</summary>
    private static AuditPosition? RecoverLastPositionIn(string file)
    {
        if (!File.Exists(file))
        {
            return null;
        }

        using var stream = new FileStream(file, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        var tail = new byte[Math.Min(stream.Length, TailBytes)];
        var tailOffset = stream.Seek(-tail.Length, SeekOrigin.End);
        stream.ReadExactly(tail);

        var wholeLinesLength = tail.AsSpan().LastIndexOf(LineFeed) + 1;
        stream.SetLength(tailOffset + wholeLinesLength);
        if (wholeLinesLength == 0)
        {
            return null;
        }

        var wholeLines = tail.AsSpan(0, wholeLinesLength - 1);
        var lastLine = wholeLines[(wholeLines.LastIndexOf(LineFeed) + 1)..];
        return AuditPosition.Of(AuditLine.Parse(Encoding.UTF8.GetString(lastLine)));
    }

    /// <summary>
    /// Whether the byte before an offset is NUL, as it is if the file was emptied just before a write.
    /// </summary>
    private static bool HasHoleBefore(FileStream file, long offset)
    {
        if (offset == 0)
        {
            return false;
        }

        file.Position = offset - 1;
        return file.ReadByte() != LineFeed;
    }

    private long LengthOfLiveFile()
    {
        var file = new FileInfo(_folder.LiveFileOf(Position.Day ?? ""));
        return file.Exists ? file.Length : 0;
    }

    private AuditPosition FindEnd(AuditPosition reached)
    {
        var reachedDay = reached.Day ?? AuditFolder.DayOf(reached.Time);
        var daysSince = _folder.Days().Where(day => Later(day, reachedDay) == day);
        foreach (var day in daysSince.Reverse())
        {
            if (FindLastPositionOf(day, reached) is { } last)
            {
                return last with { Day = day, BeforeDay = day == reachedDay ? reached.BeforeDay : null };
            }
        }

        // The files of a day that is over may have been moved to an archive.
        var today = AuditFolder.DayOf(time.GetUtcNow().UtcDateTime);
        var isArchived = Later(reachedDay, today) != reachedDay;
        if (isArchived)
        {
            return reached;
        }

        return reached.BeforeDay ?? FindEndBefore(reachedDay);
    }

    private AuditPosition FindEndBefore(string day)
    {
        var earlierDay = _folder.Days().LastOrDefault(other => Later(other, day) != other);
        if (earlierDay is null || FindLastPositionOf(earlierDay, AuditPosition.Start) is not { } last)
        {
            return AuditPosition.Start;
        }

        return last with
        {
            Day = earlierDay,
        };
    }

    private AuditPosition? FindLastPositionOf(string day, AuditPosition reached)
    {
        var inLiveFile = RecoverLastPositionIn(_folder.LiveFileOf(day));
        if (inLiveFile?.Seq >= reached.Seq && reached.Seq > 0)
        {
            return inLiveFile;
        }

        var lastLines = _folder
            .FilesOf(day)
            .Select(file => AuditFolder.ReadLines(file).LastOrDefault(line => line.Record is not null));
        return lastLines.Select(AuditPosition.Of).MaxBy(position => position?.Seq);
    }

    private void AppendToDay(string day, List<JournalRecord> records)
    {
        var text = new StringBuilder();
        var hash = Position.Hash;
        foreach (var record in records)
        {
            var line = AuditLine.Of(record, hash);
            text.Append(line.Text).Append((char)LineFeed);
            hash = line.Hash;
        }

        var isNewDay = day != Position.Day;
        var expectedLength = _liveLength;

        // If the write fails, a part of it may be in the file.
        _liveLength = null;
        using var file = new FileStream(
            _folder.LiveFileOf(day),
            FileMode.OpenOrCreate,
            FileAccess.ReadWrite,
            FileShare.ReadWrite | FileShare.Delete
        );
        var start = file.Seek(0, SeekOrigin.End);
        if (!isNewDay && start != expectedLength)
        {
            return;
        }

        // The position must never be ahead of the lines, not even after a power cut.
        file.Write(Encoding.UTF8.GetBytes(text.ToString()));
        file.Flush(flushToDisk: true);
        var end = file.Position;
        if (!isNewDay && HasHoleBefore(file, start))
        {
            file.SetLength(0);
            return;
        }

        var beforeDay = isNewDay ? Position with { BeforeDay = null } : Position.BeforeDay;
        Position = new AuditPosition(records[^1].Seq, records[^1].Time, hash) { Day = day, BeforeDay = beforeDay };
        Position.Save(path);
        _liveLength = end;
    }
}
