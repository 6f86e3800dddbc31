using System.Text.RegularExpressions;

namespace PtsLdap;

/// <summary>
/// Reads the file of <c>ptsldap sync follow --file</c>. A DN holds commas and is seldom quoted, so this is not read as
/// CSV: the first field is the AFS group, and the rest of the line is the directory's.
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

        return pairs.Count > 0 ? pairs : throw new UserException($"{path} names no group.");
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
