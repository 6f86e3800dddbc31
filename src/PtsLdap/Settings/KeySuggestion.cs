namespace PtsLdap.Settings;

/// <summary>Tells the user which key was probably meant by one that is unknown.</summary>
internal static class KeySuggestion
{
    private const int MaxTypingMistakes = 2;

    public static string For(string typed, IEnumerable<string> keys)
    {
        var spelling = new Fastenshtein.Levenshtein(typed.ToUpperInvariant());
        var nearest = keys.Where(key => MistakesIn(key) <= MaxTypingMistakes).MinBy(MistakesIn);
        return nearest is null ? $"The keys here are {string.Join(", ", keys)}." : $"Did you mean {nearest}?";

        int MistakesIn(string key) => spelling.DistanceFrom(key.ToUpperInvariant());
    }
}
