using System.Text.RegularExpressions;

namespace PtsLdap.Interop.Tests;

/// <summary>
/// The differences in docs/compatibility.md that a <see cref="RandomSession"/> can meet. Each is modelled as narrowly as
/// possible, so that any other difference fails the comparison.
/// </summary>
internal static partial class ListedDifferences
{
    public const string RenameScriptName = "rename-unless-orphan";
    public const string SkippedRename = "not renamed, because it is an orphan";

    /// <summary>
    /// Runs a rename, unless an administrator would rename an orphan. OpenAFS damages its database by that, and
    /// every later answer about the group or its owner would then differ. Both servers must agree on what is skipped.
    /// </summary>
    public const string RenameScript = $$"""
        if pts examine -nameorid "$2" -localauth 2>/dev/null | grep -q ', id: -[0-9]*, owner: 0,' && pts listentries "${@:4}" >/dev/null 2>&1; then
          echo "{{SkippedRename}}"
        else
          exec pts "$@"
        fi
        """;

    public static bool IsRename(string line) => line.Split(' ') is ["rename" or "chname", _, _];

    /// <summary>
    /// Changes one line of OpenAFS's answers into what PtsLdap says in its place. A new name of 64 bytes is refused as
    /// badly formed, where OpenAFS first refuses the caller.
    /// </summary>
    public static string InOurWords(string line) =>
        DeniedLongName().Replace(line, "! pts: Badly formed name (group prefix doesn't match owner?)");

    /// <summary>
    /// Changes the output of one <c>ptsldap pts</c> into that of OpenAFS's pts. Once that has examined an administrator,
    /// it shows the quota of each later entry of the same command as unlimited.
    /// </summary>
    public static string AsStockPtsShows(string output) => QuotaAfterUnlimited().Replace(output, "unlimited");

    /// <summary>OpenAFS lists all entries in the order of their blocks, which it uses again.</summary>
    public static string WithSortedEntries(string answers) =>
        EntryRows()
            .Replace(answers, rows => string.Join('\n', rows.Value.Split('\n').Order(StringComparer.Ordinal)) + "\n");

    [GeneratedRegex(
        @"^! pts: Permission denied(?= ; unable to change name of \S+ to [ -~]{64}$)",
        RegexOptions.Multiline
    )]
    private static partial Regex DeniedLongName();

    [GeneratedRegex(@"(?<=group quota: unlimited\..*group quota: )\d+", RegexOptions.Singleline)]
    private static partial Regex QuotaAfterUnlimited();

    [GeneratedRegex(@"(^\S+ +-?\d+ +-?\d+ +-?\d+ \n)+", RegexOptions.Multiline)]
    private static partial Regex EntryRows();
}
