using System.IO.Compression;
using System.Text.RegularExpressions;

namespace PtsLdap.Storage.Guarding;

/// <summary>
/// Reads the files of an audit log. A day's file is DATE.jsonl. logrotate makes more files of it, such as
/// DATE.jsonl.1 and DATE.jsonl.2.gz.
/// </summary>
internal sealed partial class AuditFolder(string path)
{
    private const int DayLength = 10;

    public string Path => path;

    public static string DayOf(DateTime time) =>
        DateOnly.FromDateTime(time).ToString("O", CultureInfo.InvariantCulture);

    /// <summary>The lines of a plain or a gzip file. If the file is cut short, the last one is damaged.</summary>
    public static IEnumerable<AuditLine> ReadLines(string file)
    {
        using var stream = new FileStream(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        var isPacked = file.EndsWith(".gz", StringComparison.Ordinal);
        using var reader = new StreamReader(isPacked ? new GZipStream(stream, CompressionMode.Decompress) : stream);
        while (ReadLineOrNull(reader) is { } text)
        {
            // A file that was emptied under a writer begins with NULs.
            var trimmed = text.TrimStart('\0').TrimEnd();
            if (trimmed.Length > 0)
            {
                yield return AuditLine.Parse(trimmed);
            }
        }
    }

    /// <summary>The days that have a file, oldest first.</summary>
    public List<string> Days() =>
        [.. Names().Select(name => name[..DayLength]).Distinct().Order(StringComparer.Ordinal)];

    /// <summary>The file that is written on a day.</summary>
    public string LiveFileOf(string day) => System.IO.Path.Combine(path, $"{day}.jsonl");

    /// <summary>
    /// A day's files, in the order of their first rows. The names do not tell it: logrotate counts down.
    /// </summary>
    public List<string> FilesOf(string day) =>
        [
            .. Names()
                .Where(name => name.StartsWith(day, StringComparison.Ordinal))
                .Order(StringComparer.Ordinal)
                .Select(name => System.IO.Path.Combine(path, name))
                .OrderBy(FirstSeqIn),
        ];

    /// <summary>A day's rows in order, without the lines that are damaged.</summary>
    public IEnumerable<JournalRecord> RecordsOf(string day) =>
        FilesOf(day).SelectMany(ReadLines).Select(line => line.Record).OfType<JournalRecord>();

    private static long FirstSeqIn(string file) =>
        ReadLines(file).FirstOrDefault(line => line.Record is not null)?.Record?.Seq ?? long.MaxValue;

    private static string? ReadLineOrNull(StreamReader reader)
    {
        try
        {
            return reader.ReadLine();
        }
        catch (InvalidDataException)
        {
            // The packed data is damaged, so the file counts as ending here.
            return null;
        }
    }

    [GeneratedRegex(@"^\d{4}-\d\d-\d\d.*\.jsonl")]
    private static partial Regex LogFileName();

    private IEnumerable<string> Names()
    {
        var files = Directory.Exists(path) ? Directory.GetFiles(path) : [];
        return files.Select(file => System.IO.Path.GetFileName(file)).Where(name => LogFileName().IsMatch(name));
    }
}
