namespace PtsLdap.Sync.Ldap.Syntax;

/// <summary>A search filter (RFC 4515). Values enter only through methods that escape them.</summary>
internal sealed record Filter
{
    private Filter(string text)
    {
        Text = text;
    }

    /// <summary>Matches every entry.</summary>
    public static Filter Everything { get; } = Has("objectClass");

    public string Text { get; }

    /// <summary>The names of the attributes that it compares.</summary>
    public IEnumerable<string> Attributes => FilterSyntax.AttributesIn(Text);

    /// <summary>
    /// Reads a filter from the settings, and gives null if it is not valid. As with ldapsearch, the outer parentheses
    /// may be left out.
    /// </summary>
    public static Filter? TryParse(string text)
    {
        var trimmed = text.Trim();
        var parenthesized = trimmed.StartsWith('(') ? trimmed : $"({trimmed})";
        return FilterSyntax.IsValid(parenthesized) ? new Filter(parenthesized) : null;
    }

    public static Filter Parse(string text) =>
        TryParse(text) ?? throw new FormatException($"'{text}' is not an LDAP filter.");

    public static Filter Has(string attribute) => new($"({attribute}=*)");

    public static Filter Equal(string attribute, string value) => new($"({attribute}={Escape(value)})");

    public static Filter Equal(string attribute, byte[] value) =>
        new($"({attribute}={string.Concat(value.Select(octet => $"\\{octet:x2}"))})");

    public static Filter Contains(string attribute, string part) => new($"({attribute}=*{Escape(part)}*)");

    public static Filter AtLeast(string attribute, string value) => new($"({attribute}>={Escape(value)})");

    public static Filter Not(Filter filter) => new($"(!{filter.Text})");

    public static Filter All(params IEnumerable<Filter> filters) => new($"(&{Concatenate(filters)})");

    public static Filter Any(params IEnumerable<Filter> filters) => new($"(|{Concatenate(filters)})");

    private static string Concatenate(IEnumerable<Filter> filters) =>
        string.Concat(filters.Select(filter => filter.Text));

    private static string Escape(string value) => string.Concat(value.Select(EscapeCharacter));

    private static string EscapeCharacter(char character)
    {
        var isSpecial = character is '*' or '(' or ')' or '\\';
        var isControl = character < ' ';
        return isSpecial || isControl ? $"\\{(int)character:x2}" : $"{character}";
    }
}
