namespace PtsLdap.Protection.Entries;

/// <summary>The form of a group's description: one line of plain text, which every store and directory keeps.</summary>
public static class Descriptions
{
    /// <summary>Active Directory's description holds 1,024 characters, and publishing needs some of them.</summary>
    public const int MaxLength = 500;

    private const char Ellipsis = '…';

    /// <summary>
    /// Puts one space for each run of white space and control characters, and none at the ends. It gives null if
    /// nothing else is left.
    /// </summary>
    public static string? Clean(string? text)
    {
        var spaced = new StringBuilder();
        foreach (var rune in (text ?? "").EnumerateRunes())
        {
            spaced.Append(IsBlank(rune) ? " " : rune.ToString());
        }

        var words = spaced.ToString().Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return words.Length == 0 ? null : string.Join(' ', words);
    }

    /// <summary>Like <see cref="Clean"/>, and cuts a text that is too long.</summary>
    public static string? CleanAndShorten(string? text)
    {
        if (Clean(text) is not { } clean)
        {
            return null;
        }

        if (clean.Length <= MaxLength)
        {
            return clean;
        }

        var kept = clean[..(MaxLength - 1)];
        var endsInHalfCharacter = char.IsHighSurrogate(kept[^1]);
        return $"{(endsInHalfCharacter ? kept[..^1] : kept)}{Ellipsis}";
    }

    private static bool IsBlank(Rune rune)
    {
        var isNoncharacter = rune.Value is 0xFFFE or 0xFFFF;
        return isNoncharacter || Rune.IsWhiteSpace(rune) || Rune.GetUnicodeCategory(rune) == UnicodeCategory.Control;
    }
}
