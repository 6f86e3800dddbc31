namespace PtsLdap.Features.Moving;

/// <summary>Matches names that have been through a spreadsheet with the entries of the cell.</summary>
public static class SpreadsheetNames
{
    private const char ByteOrderMark = '\uFEFF';
    private const char ZeroWidthSpace = '\u200B';
    private const char Noncharacter = '\uFFFE';
    private const char ReplacementCharacter = '\uFFFD';
    private const int WesternWindowsCodePage = 1252;

    /// <summary>
    /// The entry whose name a field holds: exactly, or else without what spreadsheets and typists add. Only a name that
    /// exists is ever chosen.
    /// </summary>
    internal static Entry? FindEntry(Cell cell, string field)
    {
        foreach (var spelling in Spellings(field))
        {
            if (EntryName.TryParse(spelling) is not { IsEmpty: false } name)
            {
                continue;
            }

            if (cell.Find(name) is { } entry)
            {
                return entry;
            }
        }

        return null;
    }

    internal static bool IsUtf8(string field) => System.Text.Unicode.Utf8.IsValid(EntryName.Encode(field));

    /// <summary>Removes white space and invisible characters from both ends.</summary>
    public static string Trim(string field) => field.Trim().Trim(ByteOrderMark, ZeroWidthSpace).Trim();

    /// <summary>The names that a field may stand for, in the order in which they are tried.</summary>
    public static IEnumerable<string> Spellings(string field)
    {
        var hasApostropheFromExport = field.StartsWith('\'') && Csv.NeedsApostrophe(field[1..]);
        if (hasApostropheFromExport)
        {
            yield return field[1..];
        }

        yield return field;

        var decoded = DecodeAsWindows1252IfNotUtf8(field);
        var unquoted = RemoveTextMarkers(Trim(decoded));

        // Macs write accents as separate characters, and Normalize joins them. It would throw on the noncharacter.
        var normalized = unquoted.Replace(Noncharacter, ReplacementCharacter).Normalize();
        yield return EntryName.Lower(normalized);
        yield return normalized.ToLowerInvariant();
    }

    /// <summary>Spreadsheets for Western languages save "CSV" in Windows-1252.</summary>
    private static string DecodeAsWindows1252IfNotUtf8(string field)
    {
        if (IsUtf8(field))
        {
            return field;
        }

        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(WesternWindowsCodePage);
        return encoding?.GetString(EntryName.Encode(field)) ?? field;
    }

    /// <summary>People write <c>="name"</c> or <c>'name</c> to make a spreadsheet keep a value as text.</summary>
    private static string RemoveTextMarkers(string field) =>
        field is ['=', '"', .. var quoted, '"'] ? quoted : field.TrimStart('\'');
}
