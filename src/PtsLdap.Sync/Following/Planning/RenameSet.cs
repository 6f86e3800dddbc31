namespace PtsLdap.Sync.Following;

/// <summary>An entry, and the name that it should get.</summary>
internal sealed record Rename(Entry Entry, EntryName NewName);

/// <summary>Renames that are made in one command, so that entries may swap names.</summary>
internal sealed class RenameSet(Cell cell)
{
    private readonly Dictionary<EntryId, EntryName> _newNames = [];
    private readonly Dictionary<EntryName, EntryId> _newHolders = [];

    /// <summary>The name that an entry has once the renames are done.</summary>
    public EntryName NameOf(Entry entry) => _newNames.GetValueOrDefault(entry.Id, entry.Name);

    /// <summary>The entry that has a name once the renames are done.</summary>
    public Entry? HolderOf(EntryName name)
    {
        if (_newHolders.TryGetValue(name, out var id))
        {
            return cell.Find(id);
        }

        var holder = cell.Find(name);
        return holder is null || _newNames.ContainsKey(holder.Id) ? null : holder;
    }

    /// <summary>Takes the renames that can be made, and gives back those whose name is taken or wanted twice.</summary>
    public List<Rename> AddPossible(IReadOnlyList<Rename> renames)
    {
        var possible = renames
            .GroupBy(rename => rename.NewName)
            .Where(toSameName => toSameName.Count() == 1)
            .ToDictionary(toSameName => toSameName.First().Entry.Id, toSameName => toSameName.Key);
        RemoveBlocked(possible);
        foreach (var (id, name) in possible)
        {
            _newNames[id] = name;
            _newHolders[name] = id;
        }

        return [.. renames.Where(rename => !possible.ContainsKey(rename.Entry.Id))];
    }

    public List<PlannedCommand> ToCommands()
    {
        var entries = _newNames.Keys.Select(cell.Find).OfType<Entry>().ToList();
        if (entries.Count == 0)
        {
            return [];
        }

        // An entry whose name another one takes gets a temporary name first.
        var toTemporaryNames = entries
            .Where(entry => _newHolders.ContainsKey(entry.Name))
            .Select(entry => new ChangeEntry(entry.Id, EntryName.Parse($"being renamed ({entry.Id})")));
        var toNewNames = entries.Select(entry => new ChangeEntry(entry.Id, NameOf(entry)));
        var command = new Together([.. toTemporaryNames, .. toNewNames]);
        var lines = entries.Select(entry => $"> {entry.Name} becomes {NameOf(entry)}").ToList();
        return [new PlannedCommand(command, entries[0].Name.ToString(), new RunCounts(Renamed: entries.Count), lines)];
    }

    /// <summary>
    /// An entry that cannot leave its name may in turn block another, so this goes on until none is blocked.
    /// </summary>
    private void RemoveBlocked(Dictionary<EntryId, EntryName> possible)
    {
        List<EntryId> blocked;
        do
        {
            blocked = [.. possible.Keys.Where(IsBlocked)];
            blocked.ForEach(id => possible.Remove(id));
        } while (blocked.Count > 0);

        bool IsBlocked(EntryId id) => HolderOf(possible[id]) is { } holder && !possible.ContainsKey(holder.Id);
    }
}
