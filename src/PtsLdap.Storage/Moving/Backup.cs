using System.IO.Compression;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace PtsLdap.Storage;

/// <summary>
/// The backup format: gzip of lines of JSON. A header; then for each table, in a fixed order, a line with its name,
/// a line for each row, and a line with their number; then a line that says it is the end.
/// </summary>
public static class Backup
{
    internal const string Format = "ptsldap-backup";
    internal const int Version = 1;
    internal const string LastLine = "\"end\"";

    internal static JsonSerializerOptions Json { get; } =
        new(JsonSerializerDefaults.Web)
        {
            DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
            UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
            RespectNullableAnnotations = true,
        };

    /// <summary>Whether a file that begins so is a backup, packed or not.</summary>
    public static bool Begins(ReadOnlySpan<byte> start) =>
        IsPacked(start) || start.StartsWith("{\"format\":\"ptsldap-backup\""u8);

    /// <summary>Writes the store as it is at one moment, while servers go on changing it. Returns the number of entries.</summary>
    public static long Write(Database database, Stream to) =>
        database.Read(
            context =>
            {
                using var packed = new GZipStream(to, CompressionLevel.Fastest, leaveOpen: true);
                using var lines = new StreamWriter(packed, bufferSize: 1 << 16) { NewLine = "\n" };
                var read = ConsistentRead.Begin(context);
                using (read)
                {
                    lines.WriteLine(JsonSerializer.Serialize(new Header(Format, Version), Json));
                    Table(lines, [read.CellRow]);
                    var entries = Table(lines, context.Entries.OrderBy(row => row.Id));
                    Table(lines, context.Memberships.OrderBy(row => row.GroupId).ThenBy(row => row.MemberId));
                    Table(lines, context.RetiredIds);
                    Table(lines, context.Journal.OrderBy(row => row.Seq));
                    Table(lines, context.Tokens);
                    Table(lines, context.Memos);
                    lines.WriteLine(LastLine);
                    return entries;
                }
            },
            longTimeout: true
        );

    internal static bool IsPacked(ReadOnlySpan<byte> start) => start is [0x1F, 0x8B, ..];

    internal static string NameOf<T>() => $"\"{typeof(T).Name[..^"Row".Length].ToLowerInvariant()}\"";

    private static long Table<T>(StreamWriter lines, IEnumerable<T> rows)
    {
        lines.WriteLine(NameOf<T>());
        var count = 0L;
        foreach (var row in rows)
        {
            lines.WriteLine(JsonSerializer.Serialize(row, Json));
            count++;
        }

        lines.WriteLine(JsonSerializer.Serialize(count));
        return count;
    }

    internal sealed record Header(string Format, int Version);
}
