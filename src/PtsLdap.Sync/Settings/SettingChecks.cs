using System.Text.RegularExpressions;

namespace PtsLdap.Sync.Settings;

/// <summary>Checks of single settings. Each returns a message for the operator, or null if the value is good.</summary>
internal static partial class SettingChecks
{
    private static readonly TimeSpan MinPeriod = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan MaxPeriod = TimeSpan.FromDays(7);

    /// <summary>Checks a DN that must be set.</summary>
    public static string? CheckDn(string key, string? text)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return $"{key} is needed: a DN such as ou=unit,dc=example,dc=com.";
        }

        var isValid = Dn.TryParse(text) is not null;
        return isValid ? null : $"{key}: '{text}' is not a DN such as ou=unit,dc=example,dc=com.";
    }

    /// <summary>Checks a filter that may be left out.</summary>
    public static string? CheckFilter(string key, string? text)
    {
        var isValid = text is null || Filter.TryParse(text) is not null;
        return isValid ? null : $"{key}: '{text}' is not an LDAP filter such as (objectClass=posixAccount).";
    }

    /// <summary>Checks an attribute's name that may be left out.</summary>
    public static string? CheckAttribute(string key, string? text)
    {
        var isValid = text is null || AttributeName().IsMatch(text);
        return isValid ? null : $"{key}: '{text}' is not the name of an attribute.";
    }

    public static string? CheckPeriod(string key, TimeSpan period)
    {
        var isInRange = period >= MinPeriod && period <= MaxPeriod;
        return isInRange ? null : $"{key} must be between 100ms and 7d.";
    }

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9-]*\z")]
    private static partial Regex AttributeName();
}
