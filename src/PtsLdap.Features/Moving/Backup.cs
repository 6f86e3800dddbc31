using System.IO.Compression;
using System.Reflection;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Moving;

/// <summary>
/// Defines the backup format, and writes it. A backup is lines of JSON, compressed with gzip. The first line is a
/// header. Then each table, in a fixed order, has a line with its name, a line for each row, and a line with the number
/// of rows. The last line says that it is the end.
/// </summary>
public static class Backup
{
    internal const string Format = "ptsldap-backup";
    internal const int OldestVersion = 1;
    internal const int Version = 7;
    internal const string LastLine = "\"end\"";
    internal const int BufferSize = 1 << 16;

    internal static JsonSerializerOptions Json { get; } =
        new(JsonSerializerDefaults.Web)
        {
            DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
            UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
            RespectNullableAnnotations = true,
        };

    /// <summary>The bytes with which every gzip file begins.</summary>
    internal static ReadOnlySpan<byte> GzipSignature => [0x1F, 0x8B];

    /// <summary>Whether a file that begins with these bytes is a backup, compressed or not.</summary>
    public static bool Begins(ReadOnlySpan<byte> start) =>
        start.StartsWith(GzipSignature) || start.StartsWith("{\"format\":\"ptsldap-backup\""u8);

    /// <summary>Writes the store as it is at one moment, while servers go on changing it.</summary>
    /// <returns>The number of entries.</returns>
    public static long Write(Database database, Stream to) =>
        database.Read(context => WriteStore(context, to), longTimeout: true);

    /// <summary>The line that begins a table. For <see cref="EntryRow"/> it is "entry", with the quotes.</summary>
    internal static string TableNameLine<TRow>()
    {
        var storedName = typeof(TRow).GetCustomAttribute<SchemaNameAttribute>()?.Name;
        var name = storedName ?? typeof(TRow).Name[..^"Row".Length];
        return $"\"{name.ToLowerInvariant()}\"";
    }

    private static long WriteStore(CellContext context, Stream to)
    {
        using var compressed = new GZipStream(to, CompressionLevel.Fastest, leaveOpen: true);
        using var lines = new StreamWriter(compressed, bufferSize: BufferSize) { NewLine = "\n" };
        using var read = ConsistentRead.Begin(context);
        lines.WriteLine(JsonSerializer.Serialize(new Header(Format, Version), Json));
        WriteTable(lines, [read.CellRow]);
        var entryCount = WriteTable(lines, context.Entries.OrderBy(row => row.Id));
        WriteTable(lines, context.Memberships.OrderBy(row => row.GroupId).ThenBy(row => row.MemberId));
        WriteTable(lines, context.RetiredIds);
        WriteTable(lines, context.Journal.OrderBy(row => row.Seq));
        WriteTable(lines, context.Tokens);
        WriteTable(lines, context.KeyValues.Where(row => row.Topic != KeyValueStore.CookieKeyTopic));
        lines.WriteLine(LastLine);
        return entryCount;
    }

    /// <returns>The number of rows.</returns>
    private static long WriteTable<TRow>(StreamWriter lines, IEnumerable<TRow> rows)
    {
        lines.WriteLine(TableNameLine<TRow>());
        var count = 0L;
        foreach (var row in rows)
        {
            lines.WriteLine(JsonSerializer.Serialize(row, Json));
            count++;
        }

        lines.WriteLine(JsonSerializer.Serialize(count));
        return count;
    }

    /// <summary>The first line of a backup.</summary>
    private sealed record Header(string Format, int Version);
}
