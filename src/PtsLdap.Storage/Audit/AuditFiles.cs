using System.Globalization;
using System.Text.Json;
using Serilog;
using Serilog.Core;

namespace PtsLdap.Storage;

/// <summary>The number and the time of the last row in the audit log.</summary>
internal readonly record struct AuditPosition(long Seq, DateTime Time);

/// <summary>The audit log on disk: a file of JSON lines for each day, and how far into the journal they reach.</summary>
internal sealed class AuditFiles(string folder) : IDisposable
{
    private const int TailBytes = 1 << 20;

    private Logger? _logger;
    private string _file = "";

    private string PositionFile => Path.Combine(folder, ".position");

    private string[] Files => Directory.GetFiles(folder, "????-??-??.jsonl");

    /// <summary>Finds the last row written. A line that a crash cut short is removed, to be written again.</summary>
    public AuditPosition Recover()
    {
        Directory.CreateDirectory(folder);

        // The position file is for when the newest files have been moved to an archive.
        var noted = File.Exists(PositionFile) ? PositionIn(File.ReadAllBytes(PositionFile)) : null;
        var written = Files
            .OrderDescending(StringComparer.Ordinal)
            .Select(LastPositionIn)
            .FirstOrDefault(last => last is not null);
        return new[] { written, noted }
            .Select(position => position.GetValueOrDefault())
            .MaxBy(position => (position.Time, position.Seq));
    }

    public void Append(IReadOnlyList<JournalRecord> records)
    {
        // One event for many lines, since each event is a write of its own.
        foreach (var day in records.GroupBy(record => record.Time.Date))
        {
            LoggerFor(day.Key).Information("{Lines:l}", string.Join('\n', day.Select(record => record.ToJson())));

            // The position must never be ahead of the lines, not even after a power cut.
            using var written = new FileStream(_file, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            written.Flush(flushToDisk: true);
        }

        File.WriteAllText(
            $"{PositionFile}.new",
            JsonSerializer.Serialize(new AuditPosition(records[^1].Seq, records[^1].Time), JournalRecord.Json)
        );
        File.Move($"{PositionFile}.new", PositionFile, overwrite: true);
    }

    public void Dispose() => _logger?.Dispose();

    private static AuditPosition? LastPositionIn(string file)
    {
        using var stream = new FileStream(file, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        var tail = new byte[Math.Min(stream.Length, TailBytes)];
        var start = stream.Seek(-tail.Length, SeekOrigin.End);
        stream.ReadExactly(tail);
        var whole = tail.AsSpan(0, tail.AsSpan().LastIndexOf((byte)'\n') + 1);
        stream.SetLength(start + whole.Length);
        return whole.IsEmpty ? null : PositionIn(whole[(whole[..^1].LastIndexOf((byte)'\n') + 1)..]);
    }

    private static AuditPosition? PositionIn(ReadOnlySpan<byte> line)
    {
        try
        {
            return JsonSerializer.Deserialize<AuditPosition>(line, JournalRecord.Json);
        }
        catch (JsonException)
        {
            // Someone else wrote it. Going back to an earlier line repeats rows, and loses none.
            return null;
        }
    }

    private Logger LoggerFor(DateTime day)
    {
        // A clock that is set back does not reopen an older file: the newest file must end with the newest row.
        var file = Path.Combine(folder, day.ToString("yyyy-MM-dd'.jsonl'", CultureInfo.InvariantCulture));
        if (_logger is null || string.CompareOrdinal(file, _file) > 0 || !File.Exists(_file))
        {
            _logger?.Dispose();
            _file = Files.Append(file).Max(StringComparer.Ordinal) ?? file;

            // An audit sink throws when it cannot write, where an ordinary sink would drop the line.
            _logger = new LoggerConfiguration()
                .AuditTo.File(_file, outputTemplate: "{Message:l}\n", formatProvider: CultureInfo.InvariantCulture)
                .CreateLogger();
        }

        return _logger;
    }
}
