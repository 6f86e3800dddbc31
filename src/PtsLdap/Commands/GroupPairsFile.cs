using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;
using PtsLdap.Platform;
using PtsLdap.Storage;
using PtsLdap.Sync.Requests;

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
        var text = TextFile.Read(path);
        if (TextFile.FirstUndecodedLine(text) is { } badLine)
        {
            throw new UserException(
                $"{path}, line {badLine}: the text is not UTF-8 or UTF-16. Save the file as UTF-8."
            );
        }

        var pairs = ReadWideTable(text) ?? ReadLines(text, path);
        return pairs.Count > 0 ? pairs : throw new UserException($"{path} names no group.");
    }

    /// <summary>
    /// Gives null unless the first line has the headings group and source, and not just those in that order.
    /// </summary>
    private static List<GroupPair>? ReadWideTable(string text)
    {
        var firstLine = text.Split('\n', count: 2)[0];
        var delimiter = firstLine.FirstOrDefault(character => character is ',' or ';' or '\t', defaultValue: ',');
        var headings = firstLine
            .Split(delimiter)
            .Select(heading => Unquoted(heading.Trim()).ToLowerInvariant())
            .ToList();
        var groupColumn = headings.IndexOf("group");
        var sourceColumn = headings.IndexOf("source");
        var isPlain = groupColumn == 0 && sourceColumn == 1 && headings.Skip(2).All(heading => heading.Length == 0);
        if (groupColumn < 0 || sourceColumn < 0 || isPlain)
        {
            return null;
        }

        var settings = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = $"{delimiter}",
            BadDataFound = null,
            TrimOptions = TrimOptions.Trim,
        };
        using var parser = new CsvParser(new StringReader(text), settings);
        var pairs = new List<GroupPair>();
        parser.Read();
        while (parser.Read())
        {
            var fields = parser.Record ?? [];
            if (fields.Any(field => field.Length > 0))
            {
                pairs.Add(
                    new GroupPair(
                        fields.ElementAtOrDefault(groupColumn) ?? "",
                        fields.ElementAtOrDefault(sourceColumn) ?? ""
                    )
                );
            }
        }

        return pairs;
    }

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
