using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>An alias is a former DN or login of an entry, by which the directory's groups still list it.</summary>
/// <remarks>
/// Not every directory rewrites its groups when a member is renamed or moved. So that a rename costs nobody their
/// groups, an alias keeps the entry in the groups that it is in, for as long as the alias names nothing else.
/// Aliases are stored in the entry's link, one to a line.
/// </remarks>
internal sealed class Aliases(DirectoryMirror mirror)
{
    private const string DnPrefix = "dn:";
    private const string LoginPrefix = "login:";

    public static IEnumerable<LdapValue> Of(Entry entry) => LinesOf(entry).Select(ValueOf);

    /// <summary>Gives the aliases to store once an entry has its new DN and name, or null if it needs none.</summary>
    public string? After(Entry entry, WantedEntry wanted)
    {
        var isMoved = entry.Link?.Dn != wanted.Source.Dn.Text;
        var hasOtherLogin = entry.Id.IsUser && !wanted.HasName(entry.Name);
        if (!isMoved && !hasOtherLogin && entry.Link?.Aliases is null)
        {
            return null;
        }

        string[] candidates = [.. LinesOf(entry), $"{DnPrefix}{entry.Link?.Dn}", $"{LoginPrefix}{entry.Name}"];
        var kept = candidates.Distinct().Where(IsStillListed).ToList();
        return kept.Count == 0 ? null : string.Join('\n', kept);
    }

    private static string[] LinesOf(Entry entry) => entry.Link?.Aliases?.Split('\n') ?? [];

    private static LdapValue ValueOf(string line)
    {
        if (line.StartsWith(DnPrefix, StringComparison.Ordinal))
        {
            return Dn.TryParse(line[DnPrefix.Length..]) ?? new LdapValue(line);
        }

        return MemberValue.Login(line[LoginPrefix.Length..]);
    }

    /// <summary>Whether some group lists a value that names no followed entry.</summary>
    private bool IsStillListed(string line)
    {
        var value = ValueOf(line);
        var isDangling = mirror.GroupsListing(value).Count > 0 && !mirror.Having(value).Any(entry => entry.IsFollowed);
        return isDangling && !line.Contains('\n');
    }
}
