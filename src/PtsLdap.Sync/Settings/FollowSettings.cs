namespace PtsLdap.Sync;

public sealed class FollowSettings
{
    public FollowedUsers Users { get; set; } = new();

    public FollowedGroups? Groups { get; set; }

    /// <summary>How often the directory is asked what has changed.</summary>
    public TimeSpan Poll { get; set; } = TimeSpan.FromSeconds(3);

    /// <summary>How often everything is read, which alone finds deletions.</summary>
    public TimeSpan Interval { get; set; } = TimeSpan.FromMinutes(5);

    public TimeSpan Grace { get; set; } = TimeSpan.FromDays(30);

    /// <summary>Whether users and groups that have been gone for longer than the grace are deleted.</summary>
    public bool DeleteDeparted { get; set; }

    /// <summary>Administrators, dotted names and powerful groups that the directory may nevertheless decide, each by its exact AFS name.</summary>
    public IReadOnlyList<string> Trusted { get; set; } = [];

    internal IEnumerable<string> Problems() =>
        new[]
        {
            Users.Filter is null
                ? "Directory.Follow.Users.Filter is needed, such as (objectClass=posixAccount)."
                : SettingChecks.CheckFilter("Directory.Follow.Users.Filter", Users.Filter),
            Users.Base is null ? null : SettingChecks.CheckDn("Directory.Follow.Users.Base", Users.Base),
            SettingChecks.CheckAttribute("Directory.Follow.Users.IdAttribute", Users.IdAttribute),
            Groups is null ? null : SettingChecks.CheckDn("Directory.Follow.Groups.Base", Groups.Base),
            SettingChecks.CheckFilter("Directory.Follow.Groups.Filter", Groups?.Filter),
            SettingChecks.CheckAttribute("Directory.Follow.Groups.NameAttribute", Groups?.NameAttribute),
            Groups is null
            || (
                Groups.Prefix is { Length: <= 30 } and not "system"
                && Groups.Prefix.All(c => char.IsAsciiLetterLower(c) || char.IsAsciiDigit(c) || c is '-' or '_' or '.')
            )
                ? null
                : "Directory.Follow.Groups.Prefix takes up to 30 small letters, digits, dots and dashes, with no colon, and cannot be system.",
            SettingChecks.CheckPeriod("Directory.Follow.Poll", Poll),
            SettingChecks.CheckPeriod("Directory.Follow.Interval", Interval),
            Grace is { Ticks: >= 0, Days: <= 36_500 } ? null : "Directory.Follow.Grace must be between 0s and 36500d.",
        }.OfType<string>();
}

public sealed class FollowedUsers
{
    /// <summary>The people's base if it is not set.</summary>
    public string? Base { get; set; }

    public string? Filter { get; set; }

    /// <summary>The attribute that gives a new user's AFS id. Without it, ids are allocated.</summary>
    public string? IdAttribute { get; set; }

    /// <summary>Whether the prefixes of a user's groups are renamed with the user.</summary>
    public bool RenameGroups { get; set; }

    /// <summary>Whether login names with a dot are created, renamed and deleted like others. They are still never adopted.</summary>
    public bool AllowDottedNames { get; set; }
}

public sealed class FollowedGroups
{
    public string? Base { get; set; }

    /// <summary>Every kind of group if it is not set.</summary>
    public string? Filter { get; set; }

    public string Prefix { get; set; } = "ldap";

    public string Owner { get; set; } = "system:administrators";

    public string NameAttribute { get; set; } = "cn";

    /// <summary>The privacy flags of followed groups; the cell's default if they are not set.</summary>
    public PrivacyFlags? Access { get; set; }
}
