using System.Text.RegularExpressions;

namespace PtsLdap.Sync.Ldap;

/// <summary>
/// The AFS id that every published entry carries. Publishing recognises its own entries by it, and following uses it
/// to pass over them.
/// </summary>
internal static partial class PublishedMarker
{
    public const string DescriptionAttribute = "description";

    public static string MarkerOf(EntryId id) => $"ptsldap:{id}";

    /// <summary>The text begins with the id, so that the entry is still known if someone removes its marker.</summary>
    public static string DescriptionOf(EntryId id, string rest) => $"PtsLdap: AFS id {id}, {rest}";

    /// <summary>Whether a value has the form of a marker, or of PtsLdap's own description.</summary>
    public static bool IsMarker(string value) => MarkerPattern().IsMatch(value);

    /// <summary>
    /// Puts a user's text in quotes if it begins like a marker. It could otherwise claim another id, or be the same
    /// value as PtsLdap's own description, which a directory would refuse.
    /// </summary>
    public static string Disarm(string text)
    {
        var letters = string.Concat(Dn.Fold(text).Where(char.IsAsciiLetter));
        return letters.StartsWith("ptsldap", StringComparison.Ordinal) ? $"\"{text}\"" : text;
    }

    /// <summary>Gives the AFS id that an entry carries, or null if PtsLdap did not publish the entry.</summary>
    public static int? IdOn(LdapEntry entry, Dialect dialect)
    {
        foreach (var value in entry[dialect.MarkerAttribute].Concat(entry[DescriptionAttribute]))
        {
            var match = MarkerPattern().Match(value);
            if (match.Success)
            {
                return int.TryParse(match.Groups["id"].ValueSpan, CultureInfo.InvariantCulture, out var id) ? id : null;
            }
        }

        return null;
    }

    [GeneratedRegex(@"^(ptsldap:(?<id>-?[0-9]+)\z|PtsLdap: AFS id (?<id>-?[0-9]+),)")]
    private static partial Regex MarkerPattern();
}
