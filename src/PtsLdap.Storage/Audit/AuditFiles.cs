using System.Globalization;
using System.Text.Json;
using Serilog;
using Serilog.Core;

namespace PtsLdap.Storage;

/// <summary>The audit log on disk: a file of JSON lines for each day, and how far into the journal they reach.</summary>
internal sealed class AuditFiles(string folder) : IDisposable
{
    private const int TailBytes = 1 << 20;

    private Logger? _logger;
    private string? _file;

    private string PositionFile => Path.Combine(folder, ".position");

    /// <summary>The number of the last row written. A line that a crash cut short is removed, to be written again.</summary>
    public long Recover()
    {
        Directory.CreateDirectory(folder);

        // The position file is for when the newest files have been moved to an archive.
        var noted = File.Exists(PositionFile) && long.TryParse(File.ReadAllText(PositionFile), CultureInfo.InvariantCulture, out var seq) ? seq : 0;
        var written = Directory.GetFiles(folder, "????-??-??.jsonl").OrderDescending(StringComparer.Ordinal).Select(LastSeqOf).FirstOrDefault(last => last is not null);
        return Math.Max(written ?? 0, noted);
    }

    public void Append(IReadOnlyList<JournalRecord> records)
    {
        foreach (var record in records)
            LoggerFor(record.Time).Information("{Line:l}", record.ToJson());

        // The position must never be ahead of the lines, not even after a power cut.
        using (var written = new FileStream(_file!, FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
            written.Flush(flushToDisk: true);
        File.WriteAllText($"{PositionFile}.new", records[^1].Seq.ToString(CultureInfo.InvariantCulture));
        File.Move($"{PositionFile}.new", PositionFile, overwrite: true);
    }

    public void Dispose() => _logger?.Dispose();

    private static long? LastSeqOf(string file)
    {
        using var stream = new FileStream(file, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        var tail = new byte[Math.Min(stream.Length, TailBytes)];
        var start = stream.Seek(-tail.Length, SeekOrigin.End);
        stream.ReadExactly(tail);
        var whole = tail.AsSpan(0, tail.AsSpan().LastIndexOf((byte)'\n') + 1);
        stream.SetLength(start + whole.Length);
        if (whole.IsEmpty)
            return null;

        try
        {
            var line = JsonElement.Parse(whole[(whole[..^1].LastIndexOf((byte)'\n') + 1)..]);
            return line.ValueKind == JsonValueKind.Object && line.TryGetProperty("seq", out var seq) ? seq.GetInt64() : null;
        }
        catch (JsonException)
        {
            // Someone else wrote it. Going back to an earlier line repeats rows, and loses none.
            return null;
        }
    }

    private Logger LoggerFor(DateTime time)
    {
        // A clock that is set back does not reopen an older file: the newest file must end with the newest row.
        var file = Path.Combine(folder, time.ToString("yyyy-MM-dd'.jsonl'", CultureInfo.InvariantCulture));
        if (_logger is null || string.CompareOrdinal(file, _file) > 0)
        {
            _logger?.Dispose();
            _file = Directory.GetFiles(folder, "????-??-??.jsonl").Append(file).Max(StringComparer.Ordinal) ?? file;

            // An audit sink throws when it cannot write, where an ordinary sink would drop the line.
            _logger = new LoggerConfiguration().AuditTo.File(_file, outputTemplate: "{Message:l}\n", formatProvider: CultureInfo.InvariantCulture).CreateLogger();
        }

        return _logger;
    }
}
