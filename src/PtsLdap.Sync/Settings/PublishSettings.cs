using System.IO.Enumeration;

namespace PtsLdap.Sync.Settings;

/// <summary>
/// The settings section <c>Directory.Publish</c>. To publish is to write the cell's groups to the directory.
/// </summary>
public sealed class PublishSettings
{
    /// <summary>The DN below which the groups are published. It is made if it is missing.</summary>
    public string? Base { get; set; }

    /// <summary>The servers of another directory. With them, no setting of the connection is taken from the section above.</summary>
    public IReadOnlyList<string> Url { get; set; } = [];

    /// <summary>This and the keys up to <see cref="PersonAttribute"/> mean the same as in <see cref="DirectorySettings"/>.</summary>
    public string? BindDn { get; set; }

    public string? Password { get; set; }

    public string? PasswordFile { get; set; }

    public BindMethod? Bind { get; set; }

    public bool? StartTls { get; set; }

    public string? CaFile { get; set; }

    public DirectoryKind? Kind { get; set; }

    public string? PeopleBase { get; set; }

    public string? PeopleFilter { get; set; }

    public string? PersonAttribute { get; set; }

    /// <summary>How often everything is compared.</summary>
    public TimeSpan Interval { get; set; } = TimeSpan.FromMinutes(5);

    /// <summary>Patterns with * and ?. If there are any, a group is published only if its name matches one.</summary>
    public IReadOnlyList<string> Include { get; set; } = [];

    /// <summary>Patterns with * and ?. A group whose name matches one is not published.</summary>
    public IReadOnlyList<string> Exclude { get; set; } = [];

    /// <summary>Whether a group lists the users of its inner groups, in place of those groups.</summary>
    public bool Flatten { get; set; }

    /// <summary>Whether each group is also published as a posixGroup.</summary>
    public bool PosixGroups { get; set; }

    public PosixSchema PosixSchema { get; set; }

    /// <summary>The attribute that holds a person's Unix login.</summary>
    public string LoginAttribute { get; set; } = "uid";

    /// <summary>A group's gidNumber is this, plus its id without the sign.</summary>
    public int GidBase { get; set; } = 2_000_000;

    public DriftResponse Drift { get; set; }

    /// <summary>
    /// Whether members that the privacy flags hide are published too. The directory's access rules must then hide them.
    /// </summary>
    public bool PrivateMembers { get; set; }

    /// <summary>
    /// Whether all groups in Active Directory are security groups, or none is. If it is not set, those are that only an
    /// administrator can make. Windows refuses to sign in someone who is in about 1,000 security groups.
    /// </summary>
    public bool? SecurityGroups { get; set; }

    /// <summary>Whether the groups go to another directory than the followed one.</summary>
    internal bool IsElsewhere => Url.Count > 0;

    internal bool HasOwnAccount => IsElsewhere || BindDn is not null || Password is not null || Bind is not null;

    /// <summary>How often the directory is asked whether published entries were edited.</summary>
    internal TimeSpan EditPoll { get; set; } = TimeSpan.FromSeconds(1);

    private bool DescribesDirectory =>
        new object?[] { StartTls, CaFile, Kind, PeopleBase, PeopleFilter, PersonAttribute }.Any(value =>
            value is not null
        );

    internal IEnumerable<string> Problems(DirectoryKind kind)
    {
        var posixGroupsAreUnsupported = PosixGroups && kind == DirectoryKind.ActiveDirectory;
        var privateMembersAreUnsupported =
            PrivateMembers && kind is (DirectoryKind.Ds389 or DirectoryKind.ActiveDirectory);
        string?[] results =
        [
            SettingChecks.CheckDn("Directory.Publish.Base", Base),
            SettingChecks.CheckPeriod("Directory.Publish.Interval", Interval),
            SettingChecks.CheckAttribute("Directory.Publish.LoginAttribute", LoginAttribute),
            DescribesDirectory && !IsElsewhere
                ? "Directory.Publish.Url is needed beside its StartTls, CaFile, Kind, PeopleBase, PeopleFilter and PersonAttribute."
                : null,
            GidBase < 0 ? "Directory.Publish.GidBase cannot be negative." : null,
            posixGroupsAreUnsupported ? "Directory.Publish.PosixGroups is for OpenLDAP and 389 DS only." : null,
            privateMembersAreUnsupported ? "Directory.Publish.PrivateMembers is for OpenLDAP only." : null,
        ];
        return results.OfType<string>();
    }

    /// <summary>Whether <see cref="Include"/> and <see cref="Exclude"/> let a group be published.</summary>
    /// <remarks>They do not apply to a group with a published name, which a hand-over must not take out of the directory.</remarks>
    internal bool Selects(Entry group)
    {
        var isIncluded = Include.Count == 0 || MatchesAny(Include, group.Name);
        return group.PublishedName is not null || (isIncluded && !MatchesAny(Exclude, group.Name));
    }

    internal bool IsSecurityGroup(Entry group) => SecurityGroups ?? (group.Name.Suffix.IsEmpty || group.IsSystemGroup);

    private static bool MatchesAny(IReadOnlyList<string> patterns, EntryName name) =>
        patterns.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, name.ToString()));
}
