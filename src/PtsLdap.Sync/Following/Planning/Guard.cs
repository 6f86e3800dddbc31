namespace PtsLdap.Sync.Following;

/// <summary>Keeps whoever can write to the directory from gaining the cell.</summary>
internal sealed class Guard(Cell cell, FollowSettings settings)
{
    private const string Cure = "If the directory is to decide it, name it in Directory.Follow.Trusted.";

    private readonly HashSet<EntryName> _trusted =
    [
        .. settings.Trusted.Select(EntryName.TryParse).OfType<EntryName>().Select(name => name.ToLower()),
    ];
    private readonly HashSet<EntryId> _administrators = Controlling(cell, [EntryId.Administrators]);
    private readonly Lazy<HashSet<EntryId>> _system = new(() =>
        Controlling(cell, cell.Entries.Where(entry => entry.IsSystemGroup).Select(entry => entry.Id))
    );

    /// <summary>Why an existing entry may not be adopted, renamed or deleted; null if it may.</summary>
    public string? Against(Entry entry) =>
        _trusted.Contains(entry.Name) || entry.Id.IsGroup ? null
        : _administrators.Contains(entry.Id) ? $"{entry.Name} is an administrator, or can make one. {Cure}"
        : AgainstName(entry.Name, isAdoption: entry.Link is null);

    /// <summary>Why no user may be given a name; null if one may. Kerberos's ana/admin is ana.admin, and a machine's name has dots too.</summary>
    public string? AgainstName(EntryName name, bool isAdoption = false) =>
        !name.Bytes.Contains((byte)'.')
        || _trusted.Contains(name)
        || (settings.Users.AllowDottedNames && !isAdoption && name.Bytes.ContainsAnyExceptInRange((byte)'.', (byte)'9'))
            ? null
            : $"{name} has a dot, and may stand for an administrator's principal or a machine. {Cure}";

    public string? AgainstDeleting(Entry entry) =>
        Against(entry)
        ?? (
            !_trusted.Contains(entry.Name)
            && cell.GroupsOf(entry.Id)
                .Concat(cell.OwnedBy(entry.Id))
                .Any(group => cell.Find(group)?.IsSystemGroup == true)
                ? $"Deleting {entry.Name} would change a system: group. {Cure}"
                : null
        );

    /// <summary>Why a group may not gain members; null if it may.</summary>
    public string? AgainstGrowing(Entry group) =>
        _system.Value.Contains(group.Id) && !_trusted.Contains(group.Name)
            ? $"{group.Name} is inside a system: group, or owns one, so it gains no members. {Cure}"
            : null;

    /// <summary>The groups, whatever is inside them, and whoever owns any of those and so can get inside.</summary>
    private static HashSet<EntryId> Controlling(Cell cell, IEnumerable<EntryId> groups)
    {
        var start = groups.ToList();
        return
        [
            .. start,
            .. Nesting.Reach(start, int.MaxValue, group =>
                cell.MembersOf(group).Append(cell.Find(group)?.Owner ?? default)
            ),
        ];
    }
}
