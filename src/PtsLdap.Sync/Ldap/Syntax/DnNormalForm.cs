using System.Buffers;

namespace PtsLdap.Sync.Ldap.Syntax;

/// <summary>
/// Parses a DN into one spelling that all its equal spellings share. Types are in small letters, values are folded and
/// escaped in one way, and the parts of a multi-valued RDN are sorted.
/// </summary>
internal static class DnNormalForm
{
    private const int AsciiLowerCaseBit = 0x20;

    // An attribute type is a name or an OID.
    private static readonly SearchValues<char> TypeCharacters = SearchValues.Create(
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-."
    );

    /// <summary>Gives the normal form of a DN that is not empty, or null if the text is not a DN.</summary>
    public static string? TryOf(string dn)
    {
        var normal = new StringBuilder(dn.Length);
        var rest = dn.AsSpan();
        while (true)
        {
            var rdnLength = DnEscaping.LengthBefore(rest, ',');
            if (!TryAppendRdn(normal, rest[..rdnLength]))
            {
                return null;
            }

            if (rdnLength == rest.Length)
            {
                return normal.ToString();
            }

            normal.Append(',');
            rest = rest[(rdnLength + 1)..];
        }
    }

    /// <param name="value">A value without escapes.</param>
    public static string OfValue(string value) => DnEscaping.Escape(Dn.Fold(value));

    private static bool TryAppendRdn(StringBuilder normal, ReadOnlySpan<char> rdn)
    {
        var isSingleValued = DnEscaping.LengthBefore(rdn, '+') == rdn.Length;
        if (isSingleValued)
        {
            return TryAppendTypeAndValue(normal, rdn);
        }

        // The parts of a multi-valued RDN may come in any order.
        var parts = new List<string>();
        var start = 0;
        while (start <= rdn.Length)
        {
            var length = DnEscaping.LengthBefore(rdn[start..], '+');
            var part = new StringBuilder();
            if (!TryAppendTypeAndValue(part, rdn.Slice(start, length)))
            {
                return false;
            }

            parts.Add(part.ToString());
            start += length + 1;
        }

        normal.AppendJoin('+', parts.Order(StringComparer.Ordinal));
        return true;
    }

    private static bool TryAppendTypeAndValue(StringBuilder normal, ReadOnlySpan<char> typeAndValue)
    {
        var equalsAt = typeAndValue.IndexOf('=');
        if (equalsAt < 0)
        {
            return false;
        }

        var type = typeAndValue[..equalsAt].Trim(' ');
        if (type.IsEmpty || type.ContainsAnyExcept(TypeCharacters))
        {
            return false;
        }

        AppendInLowerCase(normal, type);
        normal.Append('=');

        // Most values are plain, and this path allocates nothing for them.
        var escapedValue = typeAndValue[(equalsAt + 1)..];
        if (DnEscaping.IsPlain(escapedValue))
        {
            AppendInLowerCase(normal, escapedValue);
            return true;
        }

        if (DnEscaping.TryUnescape(escapedValue) is not { } value)
        {
            return false;
        }

        normal.Append(OfValue(value));
        return true;
    }

    private static void AppendInLowerCase(StringBuilder normal, ReadOnlySpan<char> ascii)
    {
        foreach (var character in ascii)
        {
            normal.Append(char.IsAsciiLetterUpper(character) ? (char)(character | AsciiLowerCaseBit) : character);
        }
    }
}
