using System.Buffers;

namespace PtsLdap.Sync.Ldap.Syntax;

/// <summary>
/// The escapes in the values of a DN (RFC 4514, section 2.4). A backslash is followed either by the character itself,
/// or by two hexadecimal digits that give one byte of UTF-8.
/// </summary>
internal static class DnEscaping
{
    private const int HexDigits = 2;

    private static readonly SearchValues<char> PlainCharacters = SearchValues.Create(
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-.:_@"
    );

    /// <summary>Whether a value is ASCII with no space, no escape, and nothing that needs an escape.</summary>
    public static bool IsPlain(ReadOnlySpan<char> value) => !value.ContainsAnyExcept(PlainCharacters);

    /// <summary>The length of the text before the first separator that is not escaped, or else of all of it.</summary>
    public static int LengthBefore(ReadOnlySpan<char> text, char separator)
    {
        var index = 0;
        while (index < text.Length)
        {
            if (text[index] == separator)
            {
                return index;
            }

            // The character after a backslash is never a separator.
            index += text[index] == '\\' ? 2 : 1;
        }

        return text.Length;
    }

    /// <summary>Always uses the hexadecimal form, so that the result holds no comma and no plus sign.</summary>
    public static string Escape(string value)
    {
        if (IsPlain(value))
        {
            return value;
        }

        var escaped = new StringBuilder();
        for (var index = 0; index < value.Length; index++)
        {
            var character = value[index];
            var isControl = character is < ' ' or '\x7F';
            var isSpecial = character is '"' or '+' or ',' or ';' or '<' or '=' or '>' or '\\' or '#';
            var isFirstOrLast = index == 0 || index == value.Length - 1;
            var isOuterSpace = character == ' ' && isFirstOrLast;
            if (isControl || isSpecial || isOuterSpace)
            {
                escaped.Append(CultureInfo.InvariantCulture, $"\\{(int)character:X2}");
            }
            else
            {
                escaped.Append(character);
            }
        }

        return escaped.ToString();
    }

    /// <summary>Gives the value without its escapes, or null if it ends in a backslash that escapes nothing.</summary>
    public static string? TryUnescape(ReadOnlySpan<char> escaped)
    {
        // The result is never longer than the input, so it is written over the input in the same array.
        var bytes = Encoding.UTF8.GetBytes(escaped.ToString());
        var read = 0;
        var written = 0;
        while (read < bytes.Length)
        {
            var following = bytes.AsSpan(read + 1);
            if (bytes[read] != '\\')
            {
                bytes[written] = bytes[read];
                read += 1;
            }
            else if (TryReadHexByte(following, out var hexByte))
            {
                bytes[written] = hexByte;
                read += 1 + HexDigits;
            }
            else if (!following.IsEmpty)
            {
                bytes[written] = following[0];
                read += 2;
            }
            else
            {
                return null;
            }

            written++;
        }

        return Encoding.UTF8.GetString(bytes.AsSpan(0, written));
    }

    private static bool TryReadHexByte(ReadOnlySpan<byte> text, out byte value)
    {
        value = 0;
        return text.Length >= HexDigits
            && byte.TryParse(text[..HexDigits], NumberStyles.AllowHexSpecifier, provider: null, out value);
    }
}
