namespace PtsLdap;

/// <summary>Tells the user which key was probably meant by one that is unknown.</summary>
internal static class KeySuggestion
{
    private const int MaxTypingMistakes = 2;

    public static string For(string typed, IEnumerable<string> keys)
    {
        var nearest = keys.MinBy(key => Spelling.Distance(key, typed));
        if (nearest is not null && Spelling.Distance(nearest, typed) <= MaxTypingMistakes)
        {
            return $"Did you mean {nearest}?";
        }

        return $"The keys here are {string.Join(", ", keys)}.";
    }
}
