namespace PtsLdap.Sync.Following;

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

    // Most runs rename nobody, and never need this.
    private readonly Lazy<HashSet<LdapValue>> _danglingMembers = new(() => DanglingMembersOf(mirror));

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

    /// <summary>Finds the values that groups list, and that name no followed entry.</summary>
    private static HashSet<LdapValue> DanglingMembersOf(DirectoryMirror mirror)
    {
        var values = mirror.Groups.Values.SelectMany(entry => entry.Members).ToHashSet();
        values.UnionWith(mirror.OtherMembers.Values.SelectMany(entry => entry.Members));
        foreach (var entry in mirror.Followed)
        {
            values.Remove(entry.Dn);
            if (!entry.IsGroup)
            {
                values.ExceptWith(entry.Names.Select(AfsNames.LoginValue));
            }
        }

        return values;
    }

    private static string[] LinesOf(Entry entry) => entry.Link?.Aliases?.Split('\n') ?? [];

    private static LdapValue ValueOf(string line)
    {
        if (line.StartsWith(DnPrefix, StringComparison.Ordinal))
        {
            return Dn.TryParse(line[DnPrefix.Length..]) ?? new LdapValue(line);
        }

        return AfsNames.LoginValue(line[LoginPrefix.Length..]);
    }

    private bool IsStillListed(string line) => !line.Contains('\n') && _danglingMembers.Value.Contains(ValueOf(line));
}
