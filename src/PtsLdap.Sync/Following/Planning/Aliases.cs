namespace PtsLdap.Sync.Following;

/// <summary>
/// Not every directory rewrites its groups when a member is renamed or moved. So that a rename costs nobody their groups,
/// a former DN or login goes on standing for the entry, in the groups that it is in, for as long as it names nothing else.
/// </summary>
internal static class Aliases
{
    private const string DnMark = "dn:";
    private const string LoginMark = "login:";

    /// <summary>The values that groups list, and that name no followed entry.</summary>
    public static HashSet<LdapValue> Dangling(Mirror mirror)
    {
        var values = mirror.Sources.Values.SelectMany(source => source.Members).ToHashSet();
        values.ExceptWith(
            mirror.Sources.Values.SelectMany(source =>
                source.IsGroup ? [source.Dn] : source.Names.Select(AfsNames.LoginValue).Append(source.Dn)
            )
        );
        return values;
    }

    public static IEnumerable<LdapValue> Of(Entry entry) => LinesOf(entry).Select(ValueOf);

    /// <summary>The aliases that an entry has once it is where its source now is.</summary>
    public static string? Kept(Entry entry, Source source, Answer<EntryName> name, Lazy<HashSet<LdapValue>> dangling)
    {
        var (moved, renamed) = (
            entry.Link?.Dn != source.Dn.Text,
            entry.Id.IsUser && (name.Refusal is not null || name.Value != entry.Name)
        );
        if (!moved && !renamed && entry.Link?.Aliases is null)
        {
            return null;
        }

        string[] lines = [.. LinesOf(entry), $"{DnMark}{entry.Link?.Dn}", $"{LoginMark}{entry.Name}"];
        return
            string.Join(
                '\n',
                lines.Distinct().Where(line => !line.Contains('\n') && dangling.Value.Contains(ValueOf(line)))
            )
                is { Length: > 0 } kept
            ? kept
            : null;
    }

    private static string[] LinesOf(Entry entry) => entry.Link?.Aliases?.Split('\n') ?? [];

    private static LdapValue ValueOf(string line) =>
        line.StartsWith(DnMark, StringComparison.Ordinal)
            ? Dn.TryParse(line[DnMark.Length..]) ?? new LdapValue(line)
            : AfsNames.LoginValue(line[LoginMark.Length..]);
}
