using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Scoping;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>Pairs one snapshot of the cell with the directory's entries: by UUID, and by name.</summary>
/// <remarks>Its lists hold only what is in the scope. Its lookups find anything.</remarks>
internal sealed class EntryIndex
{
    private readonly DirectoryMirror _mirror;
    private readonly FollowSettings _settings;
    private readonly PlanScope _scope;
    private readonly List<LinkedEntry> _linked = [];
    private readonly List<LinkedEntry> _matched = [];

    public EntryIndex(Cell cell, DirectoryMirror mirror, FollowSettings settings, PlanScope scope)
    {
        Cell = cell;
        _mirror = mirror;
        _settings = settings;
        _scope = scope;
        Entries = [.. scope.EntriesIn(cell)];
        foreach (var entry in Entries.Where(IsOfFollowedKind))
        {
            if (entry.LinkOrMatch is { } link)
            {
                (entry.Link is null ? _matched : _linked).Add(new LinkedEntry(entry, link));
            }
        }

        GroupOwner = EntryName.TryParse(settings.Groups?.Owner ?? "") is { } owner ? cell.Find(owner.ToLower()) : null;
    }

    public Cell Cell { get; }

    public bool FollowsGroups => _settings.Groups is not null;

    /// <summary>The cell's entries, oldest first.</summary>
    public IReadOnlyList<Entry> Entries { get; }

    /// <summary>The directory's people and followed groups.</summary>
    public IEnumerable<MirroredEntry> Sources => _scope.SourcesIn(_mirror);

    /// <summary>
    /// The entry that the settings name as the owner of followed groups, or null if it does not exist.
    /// </summary>
    public Entry? GroupOwner { get; }

    /// <summary>The cell's entries that follow the directory, oldest first.</summary>
    public IEnumerable<LinkedEntry> Linked => _linked;

    /// <summary>The cell's entries that have a link or a match.</summary>
    public IEnumerable<LinkedEntry> LinkedOrMatched => Linked.Concat(_matched);

    /// <summary>The followed and enabled directory entries to which nothing in the cell is linked.</summary>
    public IReadOnlyList<WantedEntry> Unlinked =>
        field ??= [
            .. Sources
                .Where(source => source is { IsWanted: true, Filter: null } && LinkedTo(source) is null)
                .Select(source => Wanted(source, current: null)),
        ];

    /// <summary>While no groups are followed, those that are linked to one are left as they are.</summary>
    public bool IsOfFollowedKind(Entry entry) => entry.Id.IsUser || FollowsGroups || entry.Link?.Filter is not null;

    /// <summary>The cell's entry that follows a directory entry, or null. Of several groups, it gives the oldest.</summary>
    public Entry? LinkedTo(MirroredEntry source)
    {
        var tied = Cell.TiedTo(source.Uuid).Select(Cell.Find).OfType<Entry>();
        return tied.Where(entry => entry.Link is not null && entry.Kind() == source.Kind).MinBy(entry => entry.Serial);
    }

    /// <summary>
    /// The directory entry of a link or a match, whatever its state. It is null if that entry is gone.
    /// </summary>
    public MirroredEntry? SourceOf(LinkedEntry linked) => _mirror.Find(linked.Entry.Kind(), linked.Link.Uuid);

    public bool IsWanted(LinkedEntry linked) => SourceOf(linked) is { IsWanted: true };

    /// <summary>Gives null if the directory entry is gone, disabled or no longer matches the filter.</summary>
    public WantedEntry? WantedFor(LinkedEntry linked) =>
        SourceOf(linked) is { IsWanted: true } source ? Wanted(source, linked.Entry.Name) : null;

    /// <param name="current">The name of the AFS entry that stands for the directory entry, if there is one.</param>
    public WantedEntry Wanted(MirroredEntry source, EntryName? current) =>
        new(source, AfsNames.Of(source, current, _settings));

    public IReadOnlyList<MirroredEntry> HoldersOf(EntryName login) => _mirror.HoldersOf(login);

    /// <summary>
    /// The people other than a user's own who hold a login. A user whose name has a rival is contested.
    /// </summary>
    /// <param name="own">The user's link or match.</param>
    public List<MirroredEntry> RivalsFor(EntryName login, DirectoryLink own) =>
        [.. HoldersOf(login).Where(holder => !IsOwn(holder, own) && !IsSettled(holder, login, own))];

    /// <summary>An instance also has a rival in whoever has its whole name as a login.</summary>
    public List<MirroredEntry> RivalsOf(LinkedEntry user) =>
        user.Link.IsInstance
            ? [.. RivalsFor(user.Login, user.Link).Union(RivalsFor(user.Entry.Name, user.Link))]
            : RivalsFor(user.Entry.Name, user.Link);

    /// <summary>The user whose state an instance shares, or null if that person has no user under this login.</summary>
    public Entry? PersonOf(LinkedEntry instance)
    {
        if (
            !instance.Link.IsInstance
            || Cell.Find(instance.Login) is not { LinkOrMatch: { IsInstance: false } link } user
        )
        {
            return null;
        }

        var isSamePerson = link.Uuid == instance.Link.Uuid || link.FormerUuid == instance.Link.Uuid;
        return user.Id.IsUser && isSamePerson ? user : null;
    }

    /// <summary>If the account may not read UUIDs, the DN must do, or that mistake would lock everyone out.</summary>
    private static bool IsOwn(MirroredEntry holder, DirectoryLink own) =>
        holder.Uuid.Length > 0 ? holder.Uuid == own.Uuid : Dn.TryParse(own.Dn) == holder.Dn;

    /// <summary>
    /// Sites keep the entries of leavers. Such an entry is no rival while it is disabled, if it is known whose it is:
    /// an earlier entry of the same person, or that of a user who has another name in the cell.
    /// </summary>
    private bool IsSettled(MirroredEntry holder, EntryName login, DirectoryLink own)
    {
        var isOfUserWithOtherName = LinkedTo(holder) is { } user && user.Name != login;
        return holder.IsDisabled && (holder.Uuid == own.FormerUuid || isOfUserWithOtherName);
    }
}
