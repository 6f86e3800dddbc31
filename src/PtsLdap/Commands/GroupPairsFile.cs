using System.Text.RegularExpressions;
using PtsLdap.Features.Moving;
using PtsLdap.Sync.Operations;

namespace PtsLdap.Commands;

/// <summary>
/// Reads the file of <c>ptsldap sync follow --file</c>. A DN holds commas and is seldom quoted, so the first field
/// is the AFS group, and the rest of the line is the directory's. Only a table with other columns is read as CSV.
/// </summary>
internal static partial class GroupPairsFile
{
    /// <exception cref="UserException">The message names the line that cannot be read.</exception>
    public static List<GroupPair> Read(string path)
    {
        var text = TextFile.ReadStrictly(path);
        var pairs = ReadWideTable(text) ?? ReadLines(text, path);
        return pairs.Count > 0 ? pairs : throw new UserException($"{path} names no group.");
    }

    /// <summary>Gives null unless there are the headings group and source, and not just those in that order.</summary>
    private static List<GroupPair>? ReadWideTable(string text)
    {
        if (
            CsvTable.Find(text, fields => ColumnOf("group", fields) >= 0 && ColumnOf("source", fields) >= 0)
            is not { } table
        )
        {
            return null;
        }

        var header = table.FirstRow;
        var groupColumn = ColumnOf("group", header.Fields);
        var sourceColumn = ColumnOf("source", header.Fields);
        if (groupColumn == 0 && sourceColumn == 1 && header.Fields.Skip(2).All(heading => heading.Length == 0))
        {
            return null;
        }

        var rows = table.RowsBelowFirst;
        return [.. rows.Select(row => new GroupPair(row.FieldOrEmpty(groupColumn), row.FieldOrEmpty(sourceColumn)))];
    }

    private static int ColumnOf(string name, string[] headings) =>
        Array.FindIndex(headings, heading => heading.Equals(name, StringComparison.OrdinalIgnoreCase));

    private static List<GroupPair> ReadLines(string text, string path)
    {
        var pairs = new List<GroupPair>();
        var isFirst = true;
        foreach (var (index, line) in text.Split('\n').Index())
        {
            if (IgnoredLine().IsMatch(line))
            {
                continue;
            }

            var pair = PairIn(line)
                ?? throw new UserException(
                    $"{path}, line {index + 1}: a line needs an AFS group, and then the directory's group."
                );
            var isHeading = isFirst && pair.Group.Equals("group", StringComparison.OrdinalIgnoreCase);
            isFirst = false;
            if (!isHeading)
            {
                pairs.Add(pair);
            }
        }

        return pairs;
    }

    private static GroupPair? PairIn(string line)
    {
        var match = PairLine().Match(line);
        return match.Success
            ? new GroupPair(Unquoted(match.Groups["group"].Value), Unquoted(match.Groups["source"].Value))
            : null;
    }

    private static string Unquoted(string field) =>
        field is ['"', .. var inner, '"'] ? inner.Replace("\"\"", "\"", StringComparison.Ordinal).Trim() : field;

    /// <summary>Matches an empty row, a comment, and the line by which Excel names its separator.</summary>
    [GeneratedRegex("""^([\s,;"]*|\s*#.*|sep=.)$""")]
    private static partial Regex IgnoredLine();

    /// <summary>A spreadsheet may put empty fields at the end of a row.</summary>
    [GeneratedRegex("""^\s*(?<group>"([^"]|"")+"|[^\s,;"]+)[\s,;]+(?<source>[^\s,;].*?)([\s,;]|[,;\t]"")*$""")]
    private static partial Regex PairLine();
}
