using System.Text;

namespace PtsLdap.Storage;

/// <summary>Reads text as editors and spreadsheets really save it.</summary>
public static class TextFile
{
    private static readonly Encoding[] Marked =
    [
        Encoding.UTF32,
        Encoding.UTF8,
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    /// <summary>The text, with each line ending in a line feed alone. Bytes that are not UTF-8 stand as they do in a name.</summary>
    public static string Read(string path) => Decode(File.ReadAllBytes(path));

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        Encoding? encoding = null;
        foreach (var candidate in Marked)
        {
            if (encoding is null && bytes.StartsWith(candidate.Preamble))
            {
                encoding = candidate;
            }
        }

        bytes = bytes[(encoding?.Preamble.Length ?? 0)..];

        // Without its mark, UTF-16 shows by the zero half of its first characters.
        encoding ??=
            bytes is [not 0, 0, not 0, 0, ..] ? Encoding.Unicode
            : bytes is [0, not 0, 0, not 0, ..] ? Encoding.BigEndianUnicode
            : Encoding.UTF8;
        var text = encoding == Encoding.UTF8 ? EntryName.Decode(bytes) : encoding.GetString(bytes);

        // Old tools end a file with Ctrl-Z, and one that has been converted twice begins with a second mark.
        return text.TrimStart('\uFEFF')
            .TrimEnd('\x1A')
            .Replace("\r\r\n", "\n", StringComparison.Ordinal)
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');
    }

    /// <summary>The number of the first line that held bytes which are not UTF-8; null if none did.</summary>
    public static int? FirstUndecodedLine(string text) =>
        text.AsSpan().IndexOfAnyInRange('\uF780', '\uF7FF') is >= 0 and var at
            ? text.AsSpan(0, at).Count('\n') + 1
            : null;
}
