using System.Globalization;
using System.Text.Json;
using Serilog;
using Serilog.Core;

namespace PtsLdap.Storage;

/// <summary>
/// The audit log on disk: a file of JSON lines for each day, and a position file that says how far into the journal
/// they reach.
/// </summary>
internal sealed class AuditFiles(string folder) : IDisposable
{
    private const int TailBytes = 1 << 20;
    private const byte LineFeed = (byte)'\n';

    private Logger? _logger;
    private string _currentFile = "";

    private string PositionFile => Path.Combine(folder, ".position");

    /// <summary>Finds the last row written. A line that a crash cut short is removed, to be written again.</summary>
    public AuditPosition Recover()
    {
        Directory.CreateDirectory(folder);

        // The position file is needed when the newest log files have been moved to an archive.
        var saved = ReadPositionFile().GetValueOrDefault();
        var logged = RecoverLastLoggedPosition().GetValueOrDefault();
        return saved.IsLaterThan(logged) ? saved : logged;
    }

    public void Append(IReadOnlyList<JournalRecord> records)
    {
        foreach (var recordsOfDay in records.GroupBy(record => record.Time.Date))
        {
            // The lines of a day go out as one log event, because Serilog makes a separate write for each event.
            var logger = LoggerFor(recordsOfDay.Key);
            var lines = string.Join('\n', recordsOfDay.Select(record => record.ToJson()));
            logger.Information("{Lines:l}", lines);

            // The position must never be ahead of the lines, not even after a power cut.
            using var file = new FileStream(_currentFile, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            file.Flush(flushToDisk: true);
        }

        WritePositionFile(AuditPosition.Of(records[^1]));
    }

    public void Dispose() => _logger?.Dispose();

    /// <summary>Cuts an unfinished last line off a file, and reads the position of the last whole line.</summary>
    private static AuditPosition? RecoverLastPositionIn(string file)
    {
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

        var wholeLines = tail.AsSpan(0, wholeLinesLength);
        var lastLineStart = wholeLines[..^1].LastIndexOf(LineFeed) + 1;
        return ParsePosition(wholeLines[lastLineStart..]);
    }

    private static AuditPosition? ParsePosition(ReadOnlySpan<byte> line)
    {
        try
        {
            return JsonSerializer.Deserialize<AuditPosition>(line, JournalRecord.Json);
        }
        catch (JsonException)
        {
            // Another program wrote this line. Going on from an earlier position repeats rows, and loses none.
            return null;
        }
    }

    private string[] ListLogFiles() => Directory.GetFiles(folder, "????-??-??.jsonl");

    private AuditPosition? RecoverLastLoggedPosition()
    {
        foreach (var file in ListLogFiles().OrderDescending(StringComparer.Ordinal))
        {
            if (RecoverLastPositionIn(file) is { } position)
            {
                return position;
            }
        }

        return null;
    }

    private AuditPosition? ReadPositionFile() =>
        File.Exists(PositionFile) ? ParsePosition(File.ReadAllBytes(PositionFile)) : null;

    private void WritePositionFile(AuditPosition position)
    {
        var temporaryFile = $"{PositionFile}.new";
        File.WriteAllText(temporaryFile, JsonSerializer.Serialize(position, JournalRecord.Json));
        File.Move(temporaryFile, PositionFile, overwrite: true);
    }

    private Logger LoggerFor(DateTime day)
    {
        var fileOfDay = Path.Combine(folder, day.ToString("yyyy-MM-dd'.jsonl'", CultureInfo.InvariantCulture));
        var isLaterDay = string.CompareOrdinal(fileOfDay, _currentFile) > 0;
        if (_logger is not null && !isLaterDay && File.Exists(_currentFile))
        {
            return _logger;
        }

        _logger?.Dispose();

        // A clock that is set back must not reopen an older file, because the newest file must end with the newest row.
        _currentFile = ListLogFiles().Append(fileOfDay).Max(StringComparer.Ordinal) ?? fileOfDay;

        // An audit sink throws when it cannot write, where an ordinary sink would drop the line.
        _logger = new LoggerConfiguration()
            .AuditTo.File(_currentFile, outputTemplate: "{Message:l}\n", formatProvider: CultureInfo.InvariantCulture)
            .CreateLogger();
        return _logger;
    }
}
