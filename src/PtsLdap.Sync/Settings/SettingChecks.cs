using System.Text.RegularExpressions;

namespace PtsLdap.Sync;

/// <summary>Checks of single settings. Each returns the problem, or null.</summary>
internal static partial class SettingChecks
{
    public static string? CheckDn(string key, string? text) =>
        string.IsNullOrWhiteSpace(text) ? $"{key} is needed: a DN such as ou=unit,dc=example,dc=com."
        : Dn.TryParse(text) is null ? $"{key}: '{text}' is not a DN such as ou=unit,dc=example,dc=com."
        : null;

    public static string? CheckFilter(string key, string? text) =>
        text is null || Filter.TryParse(text) is not null
            ? null
            : $"{key}: '{text}' is not an LDAP filter such as (objectClass=posixAccount).";

    public static string? CheckAttribute(string key, string? text) =>
        text is null || AttributeName().IsMatch(text) ? null : $"{key}: '{text}' is not the name of an attribute.";

    public static string? CheckPeriod(string key, TimeSpan period) =>
        period >= TimeSpan.FromMilliseconds(100) && period <= TimeSpan.FromDays(7)
            ? null
            : $"{key} must be between 100ms and 7d.";

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9-]*\z")]
    private static partial Regex AttributeName();
}
