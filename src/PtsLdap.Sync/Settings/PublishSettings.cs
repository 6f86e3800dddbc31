using System.IO.Enumeration;

namespace PtsLdap.Sync;

public enum DriftResponse
{
    Undo,
    Report,
}

public sealed class PublishSettings
{
    public string? Base { get; set; }

    /// <summary>How often everything is compared.</summary>
    public TimeSpan Interval { get; set; } = TimeSpan.FromMinutes(5);

    /// <summary>Patterns with * and ?. If there are any, a group must match one.</summary>
    public IReadOnlyList<string> Include { get; set; } = [];

    public IReadOnlyList<string> Exclude { get; set; } = [];

    public bool Flatten { get; set; }

    public bool PosixGroups { get; set; }

    /// <summary>A group's gidNumber is this, plus its id without the sign.</summary>
    public int GidBase { get; set; } = 2_000_000;

    public DriftResponse Drift { get; set; }

    public bool PrivateMembers { get; set; }

    /// <summary>Whether new groups in Active Directory are security groups rather than distribution groups.</summary>
    public bool SecurityGroups { get; set; } = true;

    internal IEnumerable<string> Problems(DirectoryKind kind) =>
        new[]
        {
            SettingChecks.CheckDn("Directory.Publish.Base", Base),
            SettingChecks.CheckPeriod("Directory.Publish.Interval", Interval),
            GidBase < 0 ? "Directory.Publish.GidBase cannot be negative." : null,
            PosixGroups && kind == DirectoryKind.ActiveDirectory
                ? "Directory.Publish.PosixGroups is for OpenLDAP and 389 DS only."
                : null,
            PrivateMembers && kind != DirectoryKind.OpenLdap
                ? "Directory.Publish.PrivateMembers is for OpenLDAP only."
                : null,
        }.OfType<string>();

    internal bool Selects(EntryName name) => (Include.Count == 0 || Matches(Include, name)) && !Matches(Exclude, name);

    private static bool Matches(IReadOnlyList<string> patterns, EntryName name) =>
        patterns.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, name.ToString()));
}
