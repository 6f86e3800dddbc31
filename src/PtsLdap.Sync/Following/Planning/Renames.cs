namespace PtsLdap.Sync.Following;

/// <summary>A set of renames that happen at one stroke, so that entries may swap names.</summary>
internal sealed class Renames(Cell cell)
{
    private readonly Dictionary<EntryId, EntryName> _names = [];
    private readonly Dictionary<EntryName, EntryId> _takers = [];

    public EntryName NameOf(Entry entry) => _names.GetValueOrDefault(entry.Id, entry.Name);

    /// <summary>Who has a name once the renames are done.</summary>
    public Entry? HolderOf(EntryName name) =>
        _takers.TryGetValue(name, out var id) ? cell.Find(id)
        : cell.Find(name) is { } now && !_names.ContainsKey(now.Id) ? now
        : null;

    /// <summary>Takes the wishes that can be met, and returns the others.</summary>
    public List<(Entry Entry, EntryName To)> Add(IReadOnlyList<(Entry Entry, EntryName To)> wishes)
    {
        var open = wishes
            .GroupBy(wish => wish.To)
            .Where(same => same.Count() == 1)
            .ToDictionary(same => same.First().Entry.Id, same => same.Key);

        // An entry that cannot leave its name may in turn block another.
        while (
            open.Where(wish => HolderOf(wish.Value) is { } holder && !open.ContainsKey(holder.Id)).ToList()
                is [_, ..] blocked
        )
        {
            blocked.ForEach(wish => open.Remove(wish.Key));
        }

        foreach (var (id, name) in open)
        {
            (_names[id], _takers[name]) = (name, id);
        }

        return [.. wishes.Where(wish => !open.ContainsKey(wish.Entry.Id))];
    }

    /// <summary>Null if nothing is renamed.</summary>
    public Act? ToAct()
    {
        var entries = _names.Keys.Select(cell.Find).OfType<Entry>().ToList();
        var asides = entries
            .Where(entry => _takers.ContainsKey(entry.Name))
            .Select(entry => new ChangeEntry(entry.Id, EntryName.Parse($"being renamed ({entry.Id})")));
        return entries.Count == 0
            ? null
            : new Act(
                new Together([.. asides, .. entries.Select(entry => new ChangeEntry(entry.Id, NameOf(entry)))]),
                entries[0].Name.ToString(),
                new RunCounts(Renamed: entries.Count),
                [.. entries.Select(entry => $"> {entry.Name} becomes {NameOf(entry)}")]
            );
    }
}
