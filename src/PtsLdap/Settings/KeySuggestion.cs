namespace PtsLdap.Settings;

/// <summary>Tells the user which key was probably meant by one that is unknown.</summary>
internal static class KeySuggestion
{
    private const int MaxTypingMistakes = 2;

    public static string For(string typed, IEnumerable<string> keys)
    {
        var nearest = keys.MinBy(key => Spelling.Distance(key, typed, MaxTypingMistakes) ?? int.MaxValue);
        if (nearest is not null && Spelling.Distance(nearest, typed, MaxTypingMistakes) is not null)
        {
            return $"Did you mean {nearest}?";
        }

        return $"The keys here are {string.Join(", ", keys)}.";
    }
}
