namespace PtsLdap.Sync.Settings;

/// <summary>The settings section <c>Directory.Follow.Users</c>: which people become users of the cell.</summary>
public sealed class FollowedUsers
{
    /// <summary>If this is not set, <see cref="DirectorySettings.PeopleBase"/> is used.</summary>
    public string? Base { get; set; }

    public string? Filter { get; set; }

    /// <summary>The attribute that gives a new user's AFS id. Without it, ids are allocated.</summary>
    public string? IdAttribute { get; set; }

    /// <summary>Whether the prefixes of a user's groups are renamed with the user.</summary>
    public bool RenameGroups { get; set; }

    /// <summary>
    /// Whether logins with a dot are followed like others, and their tickets taken. Even then, an AFS user who may be
    /// another person's Kerberos instance is not linked by name.
    /// </summary>
    public bool AllowDottedNames { get; set; }

    /// <summary>Whether a login may be a number other than the user's own id.</summary>
    public bool AllowNumericNames { get; set; }

    internal IEnumerable<string> Problems()
    {
        string?[] results =
        [
            Filter is null ? "Directory.Follow.Users.Filter is needed, such as (objectClass=posixAccount)." : null,
            SettingChecks.CheckFilter("Directory.Follow.Users.Filter", Filter),
            Base is null ? null : SettingChecks.CheckDn("Directory.Follow.Users.Base", Base),
            SettingChecks.CheckAttribute("Directory.Follow.Users.IdAttribute", IdAttribute),
        ];
        return results.OfType<string>();
    }
}
