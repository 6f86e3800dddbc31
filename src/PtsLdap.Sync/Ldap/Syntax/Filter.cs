using System.Text.RegularExpressions;

namespace PtsLdap.Sync;

/// <summary>A search filter (RFC 4515). Values enter only through methods that escape them.</summary>
internal sealed partial record Filter
{
    private Filter(string text) => Text = text;

    public static Filter Everything { get; } = Has("objectClass");

    public string Text { get; }

    /// <summary>Reads a filter from the settings. Like ldapsearch, it takes one condition without its parentheses.</summary>
    public static Filter? TryParse(string text)
    {
        var whole = text.TrimStart().StartsWith('(') ? text.Trim() : $"({text.Trim()})";
        var at = 0;
        return Skip(whole, ref at) && at == whole.Length ? new Filter(whole) : null;
    }

    public static Filter Parse(string text) =>
        TryParse(text) ?? throw new FormatException($"'{text}' is not an LDAP filter.");

    public static Filter Has(string attribute) => new($"({attribute}=*)");

    public static Filter Equal(string attribute, string value) => new($"({attribute}={Escape(value)})");

    public static Filter AtLeast(string attribute, string value) => new($"({attribute}>={Escape(value)})");

    public static Filter All(params IEnumerable<Filter> filters) =>
        new($"(&{string.Concat(filters.Select(filter => filter.Text))})");

    public static Filter Any(params IEnumerable<Filter> filters) =>
        new($"(|{string.Concat(filters.Select(filter => filter.Text))})");

    private static string Escape(string value) =>
        string.Concat(value.Select(c => c is '*' or '(' or ')' or '\\' or < ' ' ? $"\\{(int)c:x2}" : $"{c}"));

    private static bool Skip(string text, ref int at)
    {
        if (Condition().Match(text, at) is { Success: true } condition)
        {
            at += condition.Length;
            return true;
        }

        if (text.AsSpan(at) is not ['(', ('&' or '|' or '!') and var joiner, ..])
        {
            return false;
        }

        var count = 0;
        for (at += 2; at < text.Length && text[at] != ')'; count++)
        {
            if (!Skip(text, ref at))
            {
                return false;
            }

            while (at < text.Length && text[at] == ' ')
            {
                at++;
            }
        }

        return at++ < text.Length && count > 0 && (joiner != '!' || count == 1);
    }

    [GeneratedRegex(@"\G *\([A-Za-z0-9:][A-Za-z0-9.;:-]*[~<>]?=([^()\\\0]|\\[0-9A-Fa-f]{2})*\)")]
    private static partial Regex Condition();
}
