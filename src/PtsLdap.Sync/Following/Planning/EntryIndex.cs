namespace PtsLdap.Sync.Following;

/// <summary>Pairs one snapshot of the cell with the directory's entries: by UUID, and by name.</summary>
internal sealed class EntryIndex
{
    private readonly DirectoryMirror _mirror;
    private readonly FollowSettings _settings;
    private readonly LoginHolders _logins;
    private readonly Dictionary<DirectoryKey, LinkedEntry> _linked = [];
    private readonly List<LinkedEntry> _matched = [];

    // Several groups of the cell may follow one group of the directory. These are all but the first.
    private readonly List<LinkedEntry> _furtherGroups = [];

    public EntryIndex(Cell cell, DirectoryMirror mirror, LoginHolders logins, FollowSettings settings)
    {
        Cell = cell;
        _mirror = mirror;
        _logins = logins;
        _settings = settings;
        foreach (var entry in cell.Entries.Where(entry => entry.Id.IsUser || settings.Groups is not null))
        {
            if (entry.Link is not null)
            {
                AddLinked(new LinkedEntry(entry, entry.Link));
            }
            else if (entry.Match is not null)
            {
                _matched.Add(new LinkedEntry(entry, entry.Match));
            }
        }

        GroupOwner = EntryName.TryParse(settings.Groups?.Owner ?? "") is { } owner ? cell.Find(owner.ToLower()) : null;
    }

    public Cell Cell { get; }

    /// <summary>
    /// The entry that the settings name as the owner of followed groups, or null if it does not exist.
    /// </summary>
    public Entry? GroupOwner { get; }

    /// <summary>The cell's entries that follow the directory, oldest first.</summary>
    public IEnumerable<LinkedEntry> Linked => _linked.Values.Concat(_furtherGroups);

    /// <summary>The cell's entries that have a link or a match.</summary>
    public IEnumerable<LinkedEntry> LinkedOrMatched => Linked.Concat(_matched);

    /// <summary>The followed and enabled directory entries to which nothing in the cell is linked.</summary>
    public IEnumerable<WantedEntry> Unlinked =>
        _mirror
            .Followed.Where(source => source.IsWanted && LinkedTo(source) is null)
            .Select(source => Wanted(source, current: null));

    /// <summary>The cell's entry that follows a directory entry, or null.</summary>
    public Entry? LinkedTo(MirroredEntry source) =>
        _linked.GetValueOrDefault(new DirectoryKey(source.Kind, source.Uuid))?.Entry;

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

    public IReadOnlyList<MirroredEntry> HoldersOf(EntryName login) => _logins.Of(login);

    /// <summary>
    /// The people other than a user's own who hold a login. A user whose name has a rival is contested.
    /// </summary>
    /// <param name="own">The user's link or match.</param>
    public List<MirroredEntry> RivalsFor(EntryName login, DirectoryLink own) =>
        [.. _logins.Of(login).Where(holder => !IsOwn(holder, own) && !IsSettled(holder, login, own))];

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

    private void AddLinked(LinkedEntry linked)
    {
        var isFirst = _linked.TryAdd(new DirectoryKey(linked.Entry.Kind(), linked.Link.Uuid), linked);
        if (!isFirst && linked.Entry.Id.IsGroup)
        {
            _furtherGroups.Add(linked);
        }
    }

    private readonly record struct DirectoryKey(EntryKind Kind, string Uuid);
}
