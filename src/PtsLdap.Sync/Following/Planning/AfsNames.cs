using System.Text.RegularExpressions;
using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>The one rule by which the directory's names become AFS names.</summary>
internal static partial class AfsNames
{
    private static readonly string[] ReservedLogins = ["anonymous", "system", "afs"];

    /// <summary>The form in which a login is compared, in memberUid and elsewhere.</summary>
    public static string OfLogin(string login) => EntryName.Lower(login.Trim());

    /// <summary>
    /// Refuses to create or rename a user if ACLs could not carry the name. Names that exist are left alone.
    /// </summary>
    /// <param name="id">The user's id, or null if it is yet to be allocated.</param>
    public static Refusal? CheckFitForAcls(EntryName name, EntryId? id, FollowSettings settings) =>
        AclNames.ProblemOf(name, id) switch
        {
            AclNameProblem.WhiteSpace => Unusable(
                $"The login '{name}' has white space, which would break every ACL that holds it. "
                    + "Change it in the directory."
            ),
            AclNameProblem.LooksLikeOption => Unusable(
                $"The login '{name}' begins with a dash, so fs would take it for an option. Change it in the directory."
            ),
            AclNameProblem.LooksLikeId when !settings.Users.AllowNumericNames => Unusable(
                $"The login '{name}' is a number, so it could get the rights that ACLs give to the id {name}. "
                    + "Change it in the directory, or set Directory.Follow.Users.AllowNumericNames."
            ),
            _ => null,
        };

    /// <summary>Gives the AFS name that a directory entry should have, or the reason why it can have none.</summary>
    /// <param name="current">The name of the AFS entry that is linked to it already.</param>
    public static Answer<EntryName> Of(MirroredEntry source, EntryName? current, FollowSettings settings)
    {
        var text = ChooseName(source, current, settings);
        if (EntryName.TryParse(text) is not { } name)
        {
            return Unusable(
                $"Its AFS name would be longer than {EntryName.MaxBytes} bytes. Shorten it in the directory."
            );
        }

        if (source.IsGroup)
        {
            var endsAtColon = name.Suffix.Length <= 1;
            return endsAtColon
                ? Unusable("Its name has no character that an AFS group's name can use. Rename it in the directory.")
                : name;
        }

        if (text.Length == 0 || text.Any(c => c is ':' or '@' || char.IsControl(c)))
        {
            return Unusable(
                "An AFS user's name cannot hold a colon, an @ or a control character. Change it in the directory."
            );
        }

        if (ReservedLogins.Contains(text) || text == settings.Groups?.Prefix)
        {
            return Unusable(
                "This name is reserved. Change it in the directory, or leave the entry out with the filter."
            );
        }

        return name;
    }

    /// <summary>Every AFS name that one of an entry's names would give.</summary>
    public static IEnumerable<EntryName> AllOf(MirroredEntry source, FollowSettings settings) =>
        source.Names.Select(value => EntryName.TryParse(Map(value, source, settings))).OfType<EntryName>();

    /// <summary>
    /// Of several names, it takes the one in the DN, or else the one in use, or else the first in order.
    /// </summary>
    private static string ChooseName(MirroredEntry source, EntryName? current, FollowSettings settings)
    {
        if (source.Names is [var only])
        {
            return Map(only, source, settings);
        }

        var nameInDn = Map(source.Dn.RdnValue, source, settings);
        return source
            .Names.Select(value => Map(value, source, settings))
            .OrderByDescending(name => name == nameInDn)
            .ThenByDescending(name => name == current?.ToString())
            .ThenBy(name => name, StringComparer.Ordinal)
            .First();
    }

    private static string Map(string value, MirroredEntry source, FollowSettings settings)
    {
        if (!source.IsGroup)
        {
            return OfLogin(value);
        }

        var suffix = Separators().Replace(value, "-").Trim('-').ToLowerInvariant();
        return $"{settings.Groups?.Prefix}:{suffix}";
    }

    private static Refusal Unusable(string reason) => new(RefusalCode.BadName, reason);

    [GeneratedRegex(@"[\s:@\p{Cc}]+")]
    private static partial Regex Separators();
}
