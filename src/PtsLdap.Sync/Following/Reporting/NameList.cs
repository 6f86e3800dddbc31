namespace PtsLdap.Sync.Following.Reporting;

internal static class NameList
{
    /// <summary>Lists names for a message, as in "ana, bo and 3 more".</summary>
    public static string Of(IReadOnlyList<EntryName> names, int maxShown)
    {
        var shown = string.Join(", ", names.Take(maxShown));
        return names.Count <= maxShown ? shown : $"{shown} and {names.Count - maxShown} more";
    }
}
