namespace PtsLdap.Pts;

/// <summary>How AFS commands read words and numbers. <see cref="ArgumentParser"/> reads their switches.</summary>
internal static class Grammar
{
    private const int OctalRadix = 8;
    private const int DecimalRadix = 10;
    private const int HexadecimalRadix = 16;

    /// <summary>Splits a line of a command file. Either kind of quote keeps spaces within a word.</summary>
    public static List<string> SplitWords(string line)
    {
        var words = new List<string>();
        var inQuotes = false;
        var inWord = false;
        foreach (var character in line)
        {
            var isSpace = character is ' ' or '\t';
            if (isSpace && !inQuotes)
            {
                inWord = false;
                continue;
            }

            if (!inWord)
            {
                words.Add("");
                inWord = true;
            }

            if (character is '"' or '\'')
            {
                inQuotes = !inQuotes;
            }
            else
            {
                words[^1] += character;
            }
        }

        return words;
    }

    /// <summary>Reads a number as AFS commands do: decimal, hexadecimal after 0x, or octal after 0.</summary>
    public static int? TryParseNumber(string text)
    {
        var trimmed = text.TrimStart(' ', '\t');
        if (trimmed.StartsWith('-'))
        {
            return -TryParseUnsigned(trimmed[1..]);
        }

        return TryParseUnsigned(trimmed);
    }

    private static int? TryParseUnsigned(string text)
    {
        if (text is ['0', 'x' or 'X', ..])
        {
            return TryParseDigits(text[2..], HexadecimalRadix);
        }

        return TryParseDigits(text, text.StartsWith('0') ? OctalRadix : DecimalRadix);
    }

    private static int? TryParseDigits(string digits, int radix)
    {
        if (digits.Length == 0)
        {
            return null;
        }

        var value = 0L;
        foreach (var character in digits)
        {
            var digit = "0123456789abcdef".IndexOf(char.ToLowerInvariant(character));
            if (digit < 0 || digit >= radix)
            {
                return null;
            }

            value = (value * radix) + digit;
            if (value > int.MaxValue)
            {
                return null;
            }
        }

        return (int)value;
    }
}
