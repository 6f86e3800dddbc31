namespace PtsLdap.Sync.Following;

/// <summary>Pairs the cell's linked entries with the directory's entries, by UUID.</summary>
internal sealed class EntryIndex
{
    private readonly Dictionary<string, LinkedEntry> _linked = [];
    private readonly Dictionary<string, WantedEntry> _wanted = [];
    private readonly ILookup<EntryName, MirroredEntry> _wantedByName;

    public EntryIndex(Cell cell, DirectoryMirror mirror, FollowSettings settings)
    {
        Cell = cell;
        foreach (var entry in cell.Entries)
        {
            var kindIsFollowed = entry.Id.IsUser || settings.Groups is not null;
            if (entry.Link is not null && kindIsFollowed)
            {
                _linked.TryAdd(entry.Link.Uuid, new LinkedEntry(entry, entry.Link));
            }
        }

        foreach (var source in mirror.Entries.Values.Where(source => !source.IsDisabled))
        {
            var currentName = _linked.GetValueOrDefault(source.Uuid)?.Entry.Name;
            _wanted.Add(source.Uuid, new WantedEntry(source, AfsNames.Of(source, currentName, settings)));
        }

        _wantedByName = _wanted
            .Values.Where(wanted => wanted.HasUsableName)
            .ToLookup(wanted => wanted.Name.Value, wanted => wanted.Source);
        GroupOwner = EntryName.TryParse(settings.Groups?.Owner ?? "") is { } owner ? cell.Find(owner.ToLower()) : null;
    }

    public Cell Cell { get; }

    /// <summary>
    /// The entry that the settings name as the owner of followed groups, or null if it does not exist.
    /// </summary>
    public Entry? GroupOwner { get; }

    /// <summary>The cell's entries that follow the directory, oldest first.</summary>
    public IEnumerable<LinkedEntry> Linked => _linked.Values;

    /// <summary>The directory's entries to which nothing in the cell is linked yet.</summary>
    public IEnumerable<WantedEntry> Unlinked =>
        _wanted.Values.Where(wanted => !_linked.ContainsKey(wanted.Source.Uuid));

    /// <summary>Gives null if the directory entry is gone, disabled or no longer matches the filter.</summary>
    public WantedEntry? WantedFor(LinkedEntry linked) => _wanted.GetValueOrDefault(linked.Link.Uuid);

    /// <summary>The directory's entries that should have an AFS name. More than one is a conflict.</summary>
    public IEnumerable<MirroredEntry> Wanting(EntryName name) => _wantedByName[name];
}

/// <summary>A user or group of the cell, with its link to the directory.</summary>
internal sealed record LinkedEntry(Entry Entry, DirectoryLink Link);
