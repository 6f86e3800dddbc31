using System.Buffers;
using System.Globalization;
using System.Text;

namespace PtsLdap.Sync;

/// <summary>A distinguished name (RFC 4514). Two are equal if a directory would take them for the same.</summary>
internal sealed class Dn : LdapValue
{
    private static readonly SearchValues<char> Plain = SearchValues.Create(
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-.:_@"
    );
    private static readonly SearchValues<char> TypeCharacters = SearchValues.Create(
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-."
    );

    private Dn(string text, string key)
        : base(text, key == text ? text : key) { }

    public static Dn Root { get; } = new("", "");

    /// <summary>The first component, as it is written.</summary>
    public string Rdn => Text[..EndOf(Text, ',')];

    public string RdnType => Key[..Key.IndexOf('=')];

    public string RdnValue => Unescape(Rdn.AsSpan(Rdn.IndexOf('=') + 1).Trim(' ')) ?? "";

    public Dn Parent => Rdn.Length == Text.Length ? Root : Parse(Text[(Rdn.Length + 1)..].TrimStart(' '));

    public static Dn Parse(string text) => TryParse(text) ?? throw new FormatException($"'{text}' is not a DN.");

    public static Dn? TryParse(string text)
    {
        if (text.Length == 0)
        {
            return Root;
        }

        var key = new StringBuilder(text.Length);
        for (var rest = text.AsSpan(); ; key.Append(','))
        {
            var end = EndOf(rest, ',');
            if (!AppendRdn(key, rest[..end]))
            {
                return null;
            }

            if (end == rest.Length)
            {
                return new Dn(text, key.ToString());
            }

            rest = rest[(end + 1)..];
        }
    }

    /// <summary>What is left of a value once case, spacing and Unicode's variant forms, which directories ignore, are taken out.</summary>
    public static string Fold(string value)
    {
        // Normalisation refuses this one noncharacter, which a name may nevertheless hold.
        var normal = Ascii.IsValid(value)
            ? value
            : value.Replace('\uFFFE', '\uFFFD').Normalize(NormalizationForm.FormKC);
        return string.Join(' ', normal.ToLowerInvariant().Split(' ', StringSplitOptions.RemoveEmptyEntries));
    }

    public Dn Child(string type, string value)
    {
        var comma = Text.Length == 0 ? "" : ",";
        return new Dn(
            $"{type}={Escape(value)}{comma}{Text}",
            $"{type.ToLowerInvariant()}={Escape(Fold(value))}{comma}{Key}"
        );
    }

    /// <summary>Whether this is the other DN, or below it.</summary>
    public bool IsWithin(Dn other) =>
        Key.EndsWith(other.Key, StringComparison.Ordinal)
        && (Key.Length == other.Key.Length || other.Key.Length == 0 || Key[^(other.Key.Length + 1)] == ',');

    private static bool AppendRdn(StringBuilder key, ReadOnlySpan<char> rdn)
    {
        if (EndOf(rdn, '+') == rdn.Length)
        {
            return AppendPair(key, rdn);
        }

        // The parts of a component with several values may come in any order.
        var parts = new List<string>();
        for (var start = 0; start <= rdn.Length; )
        {
            var (part, length) = (new StringBuilder(), EndOf(rdn[start..], '+'));
            if (!AppendPair(part, rdn.Slice(start, length)))
            {
                return false;
            }

            parts.Add(part.ToString());
            start += length + 1;
        }

        key.AppendJoin('+', parts.Order(StringComparer.Ordinal));
        return true;
    }

    private static bool AppendPair(StringBuilder key, ReadOnlySpan<char> pair)
    {
        var equals = pair.IndexOf('=');
        var type = pair[..Math.Max(equals, 0)].Trim(' ');
        var written = pair[(equals + 1)..];
        if (type.IsEmpty || type.ContainsAnyExcept(TypeCharacters))
        {
            return false;
        }

        AppendLower(key, type).Append('=');
        if (!written.ContainsAnyExcept(Plain))
        {
            AppendLower(key, written);
        }
        else if (Unescape(written) is { } value)
        {
            key.Append(Escape(Fold(value)));
        }
        else
        {
            return false;
        }

        return true;
    }

    private static StringBuilder AppendLower(StringBuilder key, ReadOnlySpan<char> ascii)
    {
        foreach (var c in ascii)
        {
            key.Append(char.IsAsciiLetterUpper(c) ? (char)(c | 0x20) : c);
        }

        return key;
    }

    /// <summary>Where the first separator that is not escaped stands; the length if there is none.</summary>
    private static int EndOf(ReadOnlySpan<char> text, char separator)
    {
        for (var i = 0; i < text.Length; i++)
        {
            if (text[i] == separator)
            {
                return i;
            }

            if (text[i] == '\\')
            {
                i++;
            }
        }

        return text.Length;
    }

    private static string Escape(string value)
    {
        if (!value.AsSpan().ContainsAnyExcept(Plain))
        {
            return value;
        }

        var text = new StringBuilder();
        for (var i = 0; i < value.Length; i++)
        {
            var c = value[i];
            if (
                c is < ' ' or '\x7F' or '"' or '+' or ',' or ';' or '<' or '=' or '>' or '\\' or '#'
                || (c == ' ' && (i == 0 || i == value.Length - 1))
            )
            {
                text.Append(CultureInfo.InvariantCulture, $"\\{(int)c:X2}");
            }
            else
            {
                text.Append(c);
            }
        }

        return text.ToString();
    }

    private static string? Unescape(ReadOnlySpan<char> written)
    {
        var bytes = Encoding.UTF8.GetBytes(written.ToString());
        var length = 0;
        for (var i = 0; i < bytes.Length; i++, length++)
        {
            if (bytes[i] != '\\')
            {
                bytes[length] = bytes[i];
            }
            else if (
                i + 2 < bytes.Length
                && byte.TryParse(bytes.AsSpan(i + 1, 2), NumberStyles.AllowHexSpecifier, null, out var coded)
            )
            {
                (bytes[length], i) = (coded, i + 2);
            }
            else if (++i < bytes.Length)
            {
                bytes[length] = bytes[i];
            }
            else
            {
                return null;
            }
        }

        return Encoding.UTF8.GetString(bytes, 0, length);
    }
}
