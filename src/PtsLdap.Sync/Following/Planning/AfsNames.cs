using System.Text.RegularExpressions;

namespace PtsLdap.Sync.Following;

/// <summary>The one rule by which the directory's names become AFS names.</summary>
internal static partial class AfsNames
{
    private static readonly string[] Reserved = ["anonymous", "system", "afs"];

    /// <summary>How a login name is compared, in memberUid and elsewhere.</summary>
    public static LdapValue LoginValue(string login) => new(EntryName.Lower(login.Trim()));

    /// <param name="current">The name of the entry that is linked to the source already.</param>
    public static Answer<EntryName> Of(Source source, EntryName? current, FollowSettings settings)
    {
        // Of several values: the one in use, or else the one in the DN, or else the first in order.
        var text = source.Names is [var only]
            ? Mapped(only)
            : source
                .Names.Select(Mapped)
                .OrderByDescending(name => (name == current?.ToString(), name == Mapped(source.Dn.RdnValue)))
                .ThenBy(name => name, StringComparer.Ordinal)
                .First();
        if (EntryName.TryParse(text) is not { } name)
        {
            return Flaw($"Its AFS name would be longer than {EntryName.MaxBytes} bytes. Shorten it in the directory.");
        }

        if (source.IsGroup)
        {
            return name.Suffix.Length > 1 ? name : Flaw("Nothing is left of its name. Rename it in the directory.");
        }

        return text.Length == 0 || text.Any(c => c is ':' or '@' || char.IsControl(c))
                ? Flaw(
                    "An AFS user's name cannot hold a colon, an @ or a control character. Change it in the directory."
                )
            : Reserved.Contains(text) || text == settings.Groups?.Prefix
                ? Flaw("This name is reserved. Change it in the directory, or leave the entry out with the filter.")
            : name;

        string Mapped(string value) =>
            source.IsGroup
                ? $"{settings.Groups?.Prefix}:{Gaps().Replace(value, "-").Trim('-').ToLowerInvariant()}"
                : LoginValue(value).Text;

        static Refusal Flaw(string why) => new(RefusalCode.BadName, why);
    }

    [GeneratedRegex(@"[\s:@\p{Cc}]+")]
    private static partial Regex Gaps();
}
