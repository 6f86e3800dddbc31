using System.Text.RegularExpressions;

namespace PtsLdap.Sync.Publishing.Wanted;

/// <summary>
/// Gives a group a name that glibc, sssd and nslcd all accept. No two groups get the same name, so nobody can take the
/// Unix name of another's group by choosing an AFS name.
/// </summary>
internal static partial class UnixNames
{
    /// <summary>
    /// terry:team becomes terry.team. Any name that this would make ambiguous also gets "~" and its id.
    /// </summary>
    /// <param name="isAnothers">Whether another group has had the name.</param>
    public static string Of(string name, EntryId group, bool isAnothers)
    {
        var withDot = name.Replace(':', '.');
        if (PlainName().IsMatch(name) && !isAnothers)
        {
            return withDot;
        }

        return $"{Unusable().Replace(withDot, "_")}~{Math.Abs((long)group.Value)}";
    }

    /// <summary>There is no dot before the colon, so the first dot of the result tells where the colon was.</summary>
    [GeneratedRegex(@"^[a-z_][a-z0-9_-]*(:[a-z0-9._-]+)?\z")]
    private static partial Regex PlainName();

    [GeneratedRegex("^-|[^a-z0-9._-]")]
    private static partial Regex Unusable();
}
