namespace PtsLdap.Sync.Ldap.Syntax;

/// <summary>
/// A distinguished name (RFC 4514). Two are equal if a directory would take them for the same, because their keys are
/// their <see cref="DnNormalForm"/>.
/// </summary>
internal sealed class Dn : LdapValue
{
    // Most DNs are written in their normal form, and then one string serves as both the text and the key.
    private Dn(string text, string key)
        : base(text, key == text ? text : key) { }

    /// <summary>The empty DN, which names the root DSE.</summary>
    public static Dn Root { get; } = new("", "");

    /// <summary>The first component, as it is written.</summary>
    public string Rdn => Text[..DnEscaping.LengthBefore(Text, ',')];

    /// <summary>The attribute type of the first component, in small letters.</summary>
    public string RdnType => Key[..Key.IndexOf('=')];

    /// <summary>The value of the first component, without its escapes.</summary>
    public string RdnValue
    {
        get
        {
            var rdn = Rdn;
            var escapedValue = rdn.AsSpan(rdn.IndexOf('=') + 1).Trim(' ');
            return DnEscaping.TryUnescape(escapedValue) ?? "";
        }
    }

    public Dn Parent
    {
        get
        {
            var rdnLength = DnEscaping.LengthBefore(Text, ',');
            if (rdnLength == Text.Length)
            {
                return Root;
            }

            var afterComma = Text[(rdnLength + 1)..];
            return Parse(afterComma.TrimStart(' '));
        }
    }

    public static Dn Parse(string text) => TryParse(text) ?? throw new FormatException($"'{text}' is not a DN.");

    public static Dn? TryParse(string text)
    {
        if (text.Length == 0)
        {
            return Root;
        }

        var key = DnNormalForm.TryOf(text);
        return key is null ? null : new Dn(text, key);
    }

    /// <summary>
    /// Removes from a value what directories ignore when they compare names: case, extra spaces, and the differences
    /// between Unicode's compatible forms.
    /// </summary>
    public static string Fold(string value)
    {
        var normalized = value;
        if (!Ascii.IsValid(value))
        {
            // Normalize throws for the noncharacter U+FFFE, which a name may nevertheless hold.
            normalized = value.Replace('\uFFFE', '\uFFFD').Normalize(NormalizationForm.FormKC);
        }

        var words = normalized.ToLowerInvariant().Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return string.Join(' ', words);
    }

    /// <summary>The DN directly below this one. The value may hold any characters, because it is escaped.</summary>
    public Dn Child(string type, string value)
    {
        var comma = Text.Length == 0 ? "" : ",";
        var text = $"{type}={DnEscaping.Escape(value)}{comma}{Text}";
        var key = $"{type.ToLowerInvariant()}={DnNormalForm.OfValue(value)}{comma}{Key}";
        return new Dn(text, key);
    }

    /// <summary>Whether this is the other DN, or below it.</summary>
    public bool IsWithin(Dn other)
    {
        if (!Key.EndsWith(other.Key, StringComparison.Ordinal))
        {
            return false;
        }

        var isSame = Key.Length == other.Key.Length;
        var otherIsRoot = other.Key.Length == 0;
        if (isSame || otherIsRoot)
        {
            return true;
        }

        // A key writes a comma inside a value as \2C, so a bare comma always separates two components.
        var characterBeforeOther = Key[^(other.Key.Length + 1)];
        return characterBeforeOther == ',';
    }
}
