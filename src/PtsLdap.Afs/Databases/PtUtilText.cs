namespace PtsLdap.Afs.Databases;

/// <summary>
/// The text of OpenAFS's pt_util: a line <c>name flags/quota id owner creator</c> for each entry,
/// and under a group an indented line <c>name id</c> for each member.
/// </summary>
public static class PtUtilText
{
    // A title or pt_util's own messages may stand above the first entry.
    private const int LinesToSearch = 20;

    /// <summary>Whether a text seems to be in this format, because one of its first lines is an entry.</summary>
    public static bool Begins(string text)
    {
        var length = Math.Min(text.Length, LinesToSearch * PtUtilTextReader.MaxEntryLineLength);
        var lines = text[..length].Split('\n').Where(line => !string.IsNullOrWhiteSpace(line));
        return lines.Take(LinesToSearch).Any(PtUtilTextReader.IsEntryLine);
    }

    /// <exception cref="InvalidDataException">A line is wrong. The message gives its number.</exception>
    public static ImportedCell Read(string text) => new PtUtilTextReader(text).Read();

    /// <summary>Writes the cell in an order that <c>pt_util -w</c> can load.</summary>
    /// <returns>A message for each thing that the format or that program cannot keep.</returns>
    public static IReadOnlyList<string> Write(Cell cell, Stream to) => new PtUtilTextWriter(cell, to).Write();
}
