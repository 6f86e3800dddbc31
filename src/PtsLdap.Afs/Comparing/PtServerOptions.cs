namespace PtsLdap.Afs.Comparing;

/// <summary>Relates the options on ptserver's command line, which are not in its file, to the settings.</summary>
public static class PtServerOptions
{
    private const int DeepestTried = 20;

    /// <summary>A sentence for each option in bosserver's BosConfig that the settings do not match.</summary>
    public static IReadOnlyList<string> FindUnmatched(string bosConfig, Policy policy, AfsSettings afs)
    {
        var lines = bosConfig
            .Split('\n')
            .Select(line => line.Split(separator: (char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        var words = lines.FirstOrDefault(line =>
            line is ["parm", var program, ..] && Path.GetFileName(program) == "ptserver"
        );
        if (words is null)
        {
            return [];
        }

        var usual = new Policy();
        var access = ValuesOf(words, "-default_access");
        (string Option, string Setting, string Theirs, string Ours)[] pairs =
        [
            ("-restricted", "Cell.Restricted", IsGiven(words, "-restricted"), Show(policy.Restricted)),
            (
                "-restrict_anonymous",
                "Cell.RestrictAnonymous",
                IsGiven(words, "-restrict_anonymous"),
                Show(policy.RestrictAnonymous)
            ),
            (
                "-allow-dotted-principals",
                "Afs.AllowDottedPrincipals",
                IsGiven(words, "-allow-dotted-principals"),
                Show(afs.AllowDottedPrincipals)
            ),
            (
                "-groupdepth",
                "Cell.GroupDepth",
                (ValuesOf(words, "-groupdepth") ?? ValuesOf(words, "-depth"))?.FirstOrDefault()
                    ?? $"{usual.GroupDepth}",
                $"{policy.GroupDepth}"
            ),
            (
                "-default_access",
                "Cell.DefaultUserAccess",
                access?.ElementAtOrDefault(0) ?? $"{usual.DefaultUserFlags}",
                $"{policy.DefaultUserFlags}"
            ),
            (
                "-default_access",
                "Cell.DefaultGroupAccess",
                access?.ElementAtOrDefault(1) ?? $"{usual.DefaultGroupFlags}",
                $"{policy.DefaultGroupFlags}"
            ),
            (
                "-rxmaxmtu",
                "Afs.MaxMtu",
                ValuesOf(words, "-rxmaxmtu")?.FirstOrDefault() ?? $"{afs.MaxMtu}",
                $"{afs.MaxMtu}"
            ),
        ];
        return
        [
            .. pairs
                .Where(pair => pair.Theirs != pair.Ours)
                .Select(pair => $"BosConfig says this: {Advice(pair.Option, pair.Setting, pair.Theirs)}"),
        ];
    }

    /// <summary>For each setting that shows in answers, the policies with its other values.</summary>
    internal static IEnumerable<IEnumerable<(string Advice, Policy Policy)>> Alternatives(Policy policy)
    {
        var allFlags = Enumerable
            .Range(1, byte.MaxValue)
            .Select(bits => PrivacyFlags.TryParse($"{new PrivacyFlags((byte)bits)}"))
            .OfType<PrivacyFlags>()
            .Distinct()
            .ToList();
        yield return
        [
            (
                Advice("-restrict_anonymous", "Cell.RestrictAnonymous", Show(!policy.RestrictAnonymous)),
                policy with
                {
                    RestrictAnonymous = !policy.RestrictAnonymous,
                }
            ),
        ];
        yield return
        [
            (
                Advice("build option --enable-supergroups", "Cell.NestedGroups", Show(!policy.NestedGroups)),
                policy with
                {
                    NestedGroups = !policy.NestedGroups,
                }
            ),
        ];
        yield return Enumerable
            .Range(1, DeepestTried)
            .Select(depth =>
                (Advice("-groupdepth", "Cell.GroupDepth", $"{depth}"), policy with { GroupDepth = depth })
            );
        yield return allFlags.Select(flags =>
            (Advice("-default_access", "Cell.DefaultUserAccess", $"{flags}"), policy with { DefaultUserFlags = flags })
        );
        yield return allFlags.Select(flags =>
            (
                Advice("-default_access", "Cell.DefaultGroupAccess", $"{flags}"),
                policy with
                {
                    DefaultGroupFlags = flags,
                }
            )
        );
    }

    private static string Advice(string option, string setting, string value) =>
        $"to match ptserver's {option}, set {setting} to {value}.";

    private static string Show(bool value) => value ? "true" : "false";

    private static string IsGiven(string[] words, string option) => Show(ValuesOf(words, option) is not null);

    /// <summary>
    /// The words after an option, or null if it is absent. ptserver takes any unique beginning of its name.
    /// </summary>
    private static string[]? ValuesOf(string[] words, string option)
    {
        const int ShortestUniqueName = 4;
        var index = Array.FindIndex(words, word =>
            word.Length >= ShortestUniqueName && option.StartsWith(word, StringComparison.Ordinal)
        );
        return index < 0 ? null : words[(index + 1)..];
    }
}
