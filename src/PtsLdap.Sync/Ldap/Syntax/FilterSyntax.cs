using System.Text.RegularExpressions;

namespace PtsLdap.Sync.Ldap.Syntax;

/// <summary>Checks that a text is one whole search filter (RFC 4515). Spaces may stand between filters.</summary>
internal static partial class FilterSyntax
{
    public static bool IsValid(string text)
    {
        var position = 0;
        return TrySkipFilter(text, ref position) && position == text.Length;
    }

    /// <param name="text">A valid filter. A parenthesis in one of its values is escaped.</param>
    public static IEnumerable<string> AttributesIn(string text) =>
        AttributeName().Matches(text).Select(match => match.Value).Distinct(StringComparer.OrdinalIgnoreCase);

    /// <summary>Moves the position past the filter that begins there, if that filter is valid.</summary>
    private static bool TrySkipFilter(string text, ref int position)
    {
        var comparison = Comparison().Match(text, position);
        if (comparison.Success)
        {
            position += comparison.Length;
            return true;
        }

        return TrySkipCombination(text, ref position);
    }

    /// <summary>A combination is "(", an operator, one or more filters, and ")". The operator "!" takes one.</summary>
    private static bool TrySkipCombination(string text, ref int position)
    {
        var beginsWithOperator = text.AsSpan(position) is ['(', '&' or '|' or '!', ..];
        if (!beginsWithOperator)
        {
            return false;
        }

        var isNegation = text[position + 1] == '!';
        position += 2;

        var operands = 0;
        while (position < text.Length && text[position] != ')')
        {
            if (!TrySkipFilter(text, ref position))
            {
                return false;
            }

            operands++;
            SkipSpaces(text, ref position);
        }

        var lacksClosingParenthesis = position == text.Length;
        if (lacksClosingParenthesis)
        {
            return false;
        }

        position++;
        return isNegation ? operands == 1 : operands > 0;
    }

    private static void SkipSpaces(string text, ref int position)
    {
        while (position < text.Length && text[position] == ' ')
        {
            position++;
        }
    }

    /// <summary>
    /// Matches one comparison at the given position, such as (uid=ana): an attribute with any options or matching
    /// rule, then =, ~=, &lt;= or &gt;=, and then a value in which a backslash begins two hexadecimal digits.
    /// </summary>
    [GeneratedRegex(@"\G *\([A-Za-z0-9:][A-Za-z0-9.;:-]*[~<>]?=([^()\\\0]|\\[0-9A-Fa-f]{2})*\)")]
    private static partial Regex Comparison();

    [GeneratedRegex(@"(?<=\()[A-Za-z0-9][A-Za-z0-9.-]*")]
    private static partial Regex AttributeName();
}
