namespace PtsLdap.Sync.Settings;

/// <summary>The settings section <c>Directory.Follow.Groups</c>: which LDAP groups become groups of the cell.</summary>
public sealed class FollowedGroups
{
    private const int MaxPrefixLength = 30;

    public string? Base { get; set; }

    /// <summary>If this is not set, every kind of group is followed.</summary>
    public string? Filter { get; set; }

    /// <summary>Whether a group that is not followed gives its people to the followed groups that list it.</summary>
    public bool IncludeInnerGroups { get; set; } = true;

    /// <summary>The part of each followed group's AFS name that stands before the colon.</summary>
    public string Prefix { get; set; } = "ldap";

    /// <summary>The AFS name of the user or group that owns the followed groups.</summary>
    public string Owner { get; set; } = "system:administrators";

    /// <summary>The attribute that gives the part of the AFS name after the colon.</summary>
    public string NameAttribute { get; set; } = "cn";

    /// <summary>
    /// The privacy flags of followed groups. If they are not set, the cell's default is used, with the members hidden.
    /// </summary>
    public PrivacyFlags? Access { get; set; }

    internal IEnumerable<string> Problems()
    {
        string?[] results =
        [
            SettingChecks.CheckDn("Directory.Follow.Groups.Base", Base),
            SettingChecks.CheckFilter("Directory.Follow.Groups.Filter", Filter),
            SettingChecks.CheckAttribute("Directory.Follow.Groups.NameAttribute", NameAttribute),
            CheckPrefix(),
        ];
        return results.OfType<string>();
    }

    private static bool IsPrefixCharacter(char character) =>
        char.IsAsciiLetterLower(character) || char.IsAsciiDigit(character) || character is '-' or '_' or '.';

    private string? CheckPrefix()
    {
        var isWellFormed = Prefix is { Length: <= MaxPrefixLength } && Prefix.All(IsPrefixCharacter);
        if (isWellFormed && Prefix != "system")
        {
            return null;
        }

        return "Directory.Follow.Groups.Prefix takes up to 30 small letters, digits, dots and dashes, "
            + "with no colon, and cannot be system.";
    }
}
