namespace PtsLdap.Runtime;

/// <summary>Counts in messages.</summary>
public static class CountText
{
    /// <summary>A count with its noun, such as "1 entry" or "1200 entries".</summary>
    public static string Of(long count, string singular) => $"{count} {NounFor(count, singular)}";

    public static string NounFor(long count, string singular)
    {
        if (count == 1)
        {
            return singular;
        }

        var endsInConsonantAndY = singular is [.., not ('a' or 'e' or 'o'), 'y'];
        return endsInConsonantAndY ? $"{singular[..^1]}ies" : $"{singular}s";
    }
}
