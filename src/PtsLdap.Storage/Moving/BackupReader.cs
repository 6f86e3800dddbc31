using System.IO.Compression;
using System.Text.Json;

namespace PtsLdap.Storage;

/// <summary>Reads a backup from start to end. Anything amiss throws <see cref="InvalidDataException"/> with the line.</summary>
public sealed class BackupReader : IDisposable
{
    private readonly StreamReader _lines;
    private readonly HashSet<EntryName> _names = [];
    private readonly Dictionary<Type, long> _counts = [];
    private long _line;

    /// <param name="file">Must be able to seek.</param>
    public BackupReader(Stream file)
    {
        Span<byte> start = stackalloc byte[2];
        file.Seek(-file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false), SeekOrigin.Current);
        _lines = new StreamReader(
            Backup.IsPacked(start) ? new GZipStream(file, CompressionMode.Decompress) : file,
            bufferSize: 1 << 16
        );
        var first = Next();
        if (!Backup.Begins(System.Text.Encoding.UTF8.GetBytes(first)))
        {
            throw Damaged("this is not a PtsLdap backup. If it is a packed database or dump, unpack it first");
        }

        if (
            Parse<JsonElement>(first).TryGetProperty("version", out var version)
            && version.ToString() != $"{Backup.Version}"
        )
        {
            throw Damaged(
                $"the backup has the format version {version}, which this program does not know. Upgrade ptsldap"
            );
        }
    }

    public string Summary =>
        $"{_counts.GetValueOrDefault(typeof(EntryRow))} entries, {_counts.GetValueOrDefault(typeof(MembershipRow))} memberships and {_counts.GetValueOrDefault(typeof(JournalRow))} journal rows";

    /// <summary>Reads everything, and writes nothing.</summary>
    public void Check()
    {
        _ = (
            Rows<CellRow>().Count(),
            Rows<EntryRow>().Count(),
            Rows<MembershipRow>().Count(),
            Rows<RetiredRow>().Count()
        );
        _ = (Rows<JournalRow>().Count(), Rows<TokenRow>().Count(), Rows<MemoRow>().Count());
        End();
    }

    public void Dispose() => _lines.Dispose();

    internal IEnumerable<T> Rows<T>()
    {
        if (Next() != Backup.NameOf<T>())
        {
            throw Damaged($"the table {Backup.NameOf<T>()} should begin here");
        }

        var (count, line) = (0L, Next());
        for (; line.StartsWith('{'); count++, line = Next())
        {
            var row = Parse<T>(line);

            // The tables would take these, and no server could then load the cell.
            if (
                row is EntryRow entry
                && (
                    EntryName.TryParse(entry.Name) is not { } name
                    || !_names.Add(name)
                    || (entry.Flags is { } flags && PrivacyFlags.TryParse(flags) is null)
                )
            )
            {
                throw Damaged("the entry's name or flags are not valid, or the name is another entry's");
            }

            yield return row;
        }

        _counts[typeof(T)] =
            Parse<long>(line) == count ? count : throw Damaged($"the table should have {line} rows, and has {count}");
    }

    /// <summary>Reading past the last line makes gzip test its checksum.</summary>
    internal void End()
    {
        if (Next() != Backup.LastLine || NextOrEnd() is not null)
        {
            throw Damaged("the backup should end here");
        }
    }

    private string Next() => NextOrEnd() ?? throw Damaged("the backup is cut short");

    private string? NextOrEnd()
    {
        try
        {
            _line++;
            return _lines.ReadLine();
        }
        catch (InvalidDataException)
        {
            throw Damaged("the packed data is damaged");
        }
    }

    private T Parse<T>(string line)
    {
        try
        {
            return JsonSerializer.Deserialize<T>(line, Backup.Json) ?? throw Damaged("the line is empty");
        }
        catch (JsonException)
        {
            throw Damaged("the line is damaged or cut short");
        }
    }

    private InvalidDataException Damaged(string what) => new($"line {_line}: {what}.");
}
