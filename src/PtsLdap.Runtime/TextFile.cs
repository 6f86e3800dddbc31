namespace PtsLdap.Runtime;

/// <summary>
/// Reads the files that people write. A file is UTF-8, unless it has a byte-order mark. In the text that is returned,
/// each line ends in a line feed alone.
/// </summary>
public static class TextFile
{
    // Old tools end a file with Ctrl-Z.
    private const char ControlZ = '\x1A';

    /// <summary>Bytes that cannot be decoded become U+FFFD, which does no harm in a comment.</summary>
    public static string Read(string path) => WithLineFeeds(File.ReadAllText(path));

    /// <exception cref="ExplainedException">Some bytes cannot be decoded.</exception>
    public static string ReadStrictly(string path)
    {
        var text = Read(path);
        var index = text.AsSpan().IndexOfAny('\uFFFD', '\0');
        if (index < 0)
        {
            return text;
        }

        var line = text.AsSpan(0, index).Count('\n') + 1;
        throw new ExplainedException($"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8.");
    }

    /// <summary>For a file of AFS names, which are bytes. They are kept as in an <see cref="EntryName"/>.</summary>
    public static string DecodeNames(byte[] bytes)
    {
        using var reader = new StreamReader(new MemoryStream(bytes), Encoding.Latin1);
        reader.Peek();
        var hasByteOrderMark = reader.CurrentEncoding != Encoding.Latin1;
        return WithLineFeeds(hasByteOrderMark ? reader.ReadToEnd() : EntryName.Decode(bytes));
    }

    private static string WithLineFeeds(string text) =>
        text.TrimStart('\uFEFF').TrimEnd(ControlZ).Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
}
