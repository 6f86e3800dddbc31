using System.Text.RegularExpressions;
using PtsLdap.Protection.Acls;

namespace PtsLdap.Features.Acls.Importing;

/// <summary>One line of an ACL, as volscan prints it.</summary>
/// <param name="Number">The number of its first line in the scan.</param>
internal sealed partial record VolscanLine(long Number, long Volume, AclEntry Entry, string Path)
{
    public const string Command = "volscan -find acl -output vid aid arights path";

    /// <summary>volscan prints this for a path that it cannot find, or that is too long.</summary>
    public const string UnknownPath = "-";

    /// <summary>What stands between the columns of a heading. It gives null for any other line.</summary>
    public static string? DelimiterOfHeading(string text)
    {
        var heading = Heading().Match(text);
        return heading.Success ? heading.Groups[1].Value.Trim() : null;
    }

    /// <param name="delimiter">Empty if the columns stand apart by white space.</param>
    public static VolscanLine? TryParse(string text, string delimiter, long number)
    {
        var rest = text.AsSpan().TrimStart(" \t");
        var volumeText = TakeColumn(ref rest, delimiter);
        var idText = TakeColumn(ref rest, delimiter);
        var rightsText = TakeColumn(ref rest, delimiter);

        var isVolume = uint.TryParse(volumeText, NumberStyles.None, CultureInfo.InvariantCulture, out var volume);
        var isPath = rest is UnknownPath or ['/', ..];
        if (!isVolume || !isPath || AclEntry.TryParse(idText, rightsText) is not { } entry)
        {
            return null;
        }

        return new VolscanLine(number, volume, entry, rest.ToString());
    }

    private static ReadOnlySpan<char> TakeColumn(scoped ref ReadOnlySpan<char> rest, string delimiter)
    {
        var end = delimiter.Length == 0 ? rest.IndexOfAny(' ', '\t') : rest.IndexOf(delimiter);
        if (end < 0)
        {
            return [];
        }

        var column = rest[..end];
        rest = rest[(end + delimiter.Length)..].TrimStart(" \t");
        return column;
    }

    [GeneratedRegex(@"^\s*VID(.+?)AID.+ARIGHTS.+PATH\s*\z")]
    private static partial Regex Heading();
}
