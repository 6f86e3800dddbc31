using System.Security.Cryptography;

namespace PtsLdap.Sync.Following.Mirror;

/// <summary>An LDAP filter that chooses, among the followed people, the members of a group.</summary>
internal sealed record GroupFilter(Filter Filter)
{
    public const int MaxLength = 2_000;

    private const int HashBytes = 16;

    /// <summary>Stands in a link for the UUID that a directory entry would have. It is stored.</summary>
    public string Uuid { get; } =
        $"filter:{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Filter.Text)), 0, HashBytes)}";

    public MemberValue Tag => MemberValue.Match(Uuid);

    /// <summary>The filters that a cell's groups follow.</summary>
    public static List<GroupFilter> In(Cell cell) => Of(cell.Entries.Select(entry => entry.Link?.Filter));

    /// <summary>It leaves out the texts that are no filters.</summary>
    public static List<GroupFilter> Of(IEnumerable<string?> texts) =>
        [.. texts.OfType<string>().Select(TryParse).OfType<GroupFilter>().Distinct()];

    public static GroupFilter? TryParse(string text) =>
        text.Length <= MaxLength && Filter.TryParse(text) is { } filter ? new GroupFilter(filter) : null;

    /// <summary>The filter as a group of the directory, which lists a tag that the matching people have.</summary>
    public MirroredEntry AsGroup(Dn usersBase) =>
        new(Uuid, usersBase, IsGroup: true, Names: [Filter.Text]) { Members = [Tag], Filter = Filter };
}
