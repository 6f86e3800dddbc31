using System.IO.Compression;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Moving;

/// <summary>
/// Reads a <see cref="Backup"/> from start to end. If anything in it is wrong, the reader throws an
/// <see cref="InvalidDataException"/> that gives the number of the line.
/// </summary>
public sealed class BackupReader : IDisposable
{
    private readonly StreamReader _lines;
    private readonly HashSet<EntryName> _entryNames = [];
    private readonly Dictionary<Type, long> _rowCounts = [];
    private long _lineNumber;

    /// <param name="file">Must be able to seek.</param>
    public BackupReader(Stream file)
    {
        var content = IsCompressed(file) ? new GZipStream(file, CompressionMode.Decompress) : file;
        _lines = new StreamReader(content, bufferSize: Backup.BufferSize);
        ReadHeader();
    }

    /// <summary>Says how much has been read.</summary>
    public string Summary =>
        $"{CountOf<EntryRow>()} entries, {CountText.Of(CountOf<MembershipRow>(), "membership")} "
        + $"and {CountText.Of(CountOf<JournalRow>(), "journal row")}";

    /// <summary>Reads everything, and writes nothing.</summary>
    public void Check() => CheckAll();

    public void Dispose() => _lines.Dispose();

    /// <inheritdoc cref="Check"/>
    internal CellRow CheckAll()
    {
        var cellRow = ReadCellRow();
        CheckTable<EntryRow>();
        CheckTable<MembershipRow>();
        CheckTable<RetiredRow>();
        CheckTable<JournalRow>();
        CheckTable<TokenRow>();
        CheckTable<KeyValueRow>();
        ReadEnd();
        return cellRow;
    }

    /// <summary>Reads the first table.</summary>
    internal CellRow ReadCellRow() =>
        ReadTable<CellRow>().ToList() is [var only] ? only : throw Damaged("the backup does not hold one cell");

    /// <summary>Reads the next table, which must hold rows of this type. The caller must read all of them.</summary>
    internal IEnumerable<TRow> ReadTable<TRow>()
    {
        var nameLine = Backup.TableNameLine<TRow>();
        if (ReadLine() != nameLine)
        {
            throw Damaged($"the table {nameLine} should begin here");
        }

        var count = 0L;
        var line = ReadLine();
        while (line.StartsWith('{'))
        {
            var row = Parse<TRow>(line);
            if (row is EntryRow entry)
            {
                CheckEntry(entry);
            }

            yield return row;
            count++;
            line = ReadLine();
        }

        if (Parse<long>(line) != count)
        {
            throw Damaged($"the table should have {line} rows, and has {count}");
        }

        _rowCounts[typeof(TRow)] = count;
    }

    /// <summary>Reads the last line and past it, which makes gzip test its checksum.</summary>
    internal void ReadEnd()
    {
        if (ReadLine() != Backup.LastLine || ReadLineOrNull() is not null)
        {
            throw Damaged("the backup should end here");
        }
    }

    /// <summary>Looks at the first bytes, and puts the stream back where it was.</summary>
    private static bool IsCompressed(Stream file)
    {
        Span<byte> start = stackalloc byte[Backup.GzipSignature.Length];
        var bytesRead = file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        file.Seek(-bytesRead, SeekOrigin.Current);
        return start.SequenceEqual(Backup.GzipSignature);
    }

    /// <summary>A later version only adds values to rows, so every earlier one is read in the same way.</summary>
    private static bool IsKnown(JsonElement version) =>
        int.TryParse(version.ToString(), out var number) && number is >= Backup.OldestVersion and <= Backup.Version;

    private long CountOf<TRow>() => _rowCounts.GetValueOrDefault(typeof(TRow));

    private void ReadHeader()
    {
        var line = ReadLine();
        if (!Backup.Begins(Encoding.UTF8.GetBytes(line)))
        {
            throw Damaged("this is not a PtsLdap backup. If it is a packed database or dump, unpack it first");
        }

        var header = Parse<JsonElement>(line);
        if (header.TryGetProperty("version", out var version) && !IsKnown(version))
        {
            throw Damaged(
                $"the backup has the format version {version}, which this program does not know. Upgrade ptsldap"
            );
        }
    }

    /// <summary>Counting the rows reads, and so checks, each of them.</summary>
    private void CheckTable<TRow>() => _ = ReadTable<TRow>().Count();

    /// <summary>The database would accept these faults, but no server could then load the cell.</summary>
    private void CheckEntry(EntryRow entry)
    {
        const string Problem = "the entry's name or flags are not valid, or the name is another entry's";
        if (EntryName.TryParse(entry.Name) is not { } name)
        {
            throw Damaged(Problem);
        }

        var isNameUnique = _entryNames.Add(name);
        var areFlagsValid = entry.Flags is null || PrivacyFlags.TryParse(entry.Flags) is not null;
        if (!isNameUnique || !areFlagsValid)
        {
            throw Damaged(Problem);
        }
    }

    private string ReadLine() => ReadLineOrNull() ?? throw Damaged("the backup is cut short");

    private string? ReadLineOrNull()
    {
        try
        {
            _lineNumber++;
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

    private InvalidDataException Damaged(string problem) => new($"line {_lineNumber}: {problem}.");
}
