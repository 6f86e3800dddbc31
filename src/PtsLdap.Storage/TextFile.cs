namespace PtsLdap.Storage;

/// <summary>Reads text in the encodings and with the line endings that editors and spreadsheets use.</summary>
public static class TextFile
{
    private const char ByteOrderMark = '\uFEFF';
    private const char ControlZ = '\x1A';

    // EntryName.Decode turns each byte that is not UTF-8 into a private-use character of this range.
    private const char FirstEscapedByte = '\uF780';
    private const char LastEscapedByte = '\uF7FF';

    // UTF-32 must come before UTF-16, because its byte-order mark begins with that of UTF-16.
    private static readonly Encoding[] EncodingsWithByteOrderMark =
    [
        Encoding.UTF32,
        Encoding.UTF8,
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    /// <summary>
    /// The text, with each line ending in a line feed alone. Bytes that are not UTF-8 are kept in the same way as in an
    /// <see cref="EntryName"/>.
    /// </summary>
    public static string Read(string path) => Decode(File.ReadAllBytes(path));

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        var markedEncoding = FindEncodingByByteOrderMark(bytes);
        var markLength = markedEncoding?.Preamble.Length ?? 0;
        var content = bytes[markLength..];
        var encoding = markedEncoding ?? GuessEncoding(content);
        var text = encoding == Encoding.UTF8 ? EntryName.Decode(content) : encoding.GetString(content);

        // Old tools end a file with Ctrl-Z. A file that has been converted twice begins with a second mark.
        return text.TrimStart(ByteOrderMark)
            .TrimEnd(ControlZ)
            .Replace("\r\r\n", "\n", StringComparison.Ordinal)
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');
    }

    /// <summary>The number of the first line that held bytes which are not UTF-8; null if none did.</summary>
    public static int? FirstUndecodedLine(string text)
    {
        var index = text.AsSpan().IndexOfAnyInRange(FirstEscapedByte, LastEscapedByte);
        if (index < 0)
        {
            return null;
        }

        return text.AsSpan(0, index).Count('\n') + 1;
    }

    private static Encoding? FindEncodingByByteOrderMark(ReadOnlySpan<byte> bytes)
    {
        foreach (var encoding in EncodingsWithByteOrderMark)
        {
            if (bytes.StartsWith(encoding.Preamble))
            {
                return encoding;
            }
        }

        return null;
    }

    /// <summary>Without a byte-order mark, UTF-16 is known by the zero byte in each of its first characters.</summary>
    private static Encoding GuessEncoding(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.UTF8,
        };
}
