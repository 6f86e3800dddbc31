namespace PtsLdap.Sync.Following.Planning;

/// <summary>An entry, and the name that it should get.</summary>
internal sealed record Rename(Entry Entry, EntryName NewName);

/// <summary>The renames of one run. Entries may swap names, or take the names that others give up.</summary>
internal sealed class RenameSet(Cell cell)
{
    private readonly Dictionary<EntryId, EntryName> _newNames = [];
    private readonly Dictionary<EntryName, EntryId> _newHolders = [];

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

    /// <summary>
    /// Only renames that depend on each other share a command, so that a refusal stops no other rename.
    /// </summary>
    public List<PlannedCommand> ToCommands()
    {
        var commands = new List<PlannedCommand>();
        var planned = new HashSet<EntryId>();
        foreach (var id in _newNames.Keys.Where(id => !planned.Contains(id)))
        {
            var chain = ChainOf(id);
            planned.UnionWith(chain);
            commands.Add(ToCommand([.. chain.Select(cell.Find).OfType<Entry>().OrderBy(entry => entry.Serial)]));
        }

        return commands;
    }

    private PlannedCommand ToCommand(List<Entry> entries)
    {
        // Each entry is checked before any is renamed. One whose name another takes gets a temporary name first.
        var commands = new List<Command>();
        foreach (var entry in entries)
        {
            var isNameTaken = _newHolders.ContainsKey(entry.Name);
            var interimName = isNameTaken ? EntryName.Parse($"being renamed ({entry.Id})") : entry.Name;
            commands.Add(new IfUnchanged(entry, new ChangeEntry(entry.Id, interimName)));
        }

        commands.AddRange(entries.Select(entry => new ChangeEntry(entry.Id, _newNames[entry.Id])));
        var lines = entries.Select(entry => $"> {entry.Name} becomes {_newNames[entry.Id]}").ToList();
        return new PlannedCommand(
            new Together(commands),
            entries[0].Name.ToString(),
            new RunCounts(Renamed: entries.Count),
            lines,
            entries[0].Link?.Dn,
            "the directory has another name for it, or for its owner"
        );
    }

    private HashSet<EntryId> ChainOf(EntryId first)
    {
        HashSet<EntryId> chain = [first];
        var waiting = new Queue<EntryId>(chain);
        while (waiting.TryDequeue(out var id))
        {
            foreach (var next in TradingNamesWith(id).Where(chain.Add))
            {
                waiting.Enqueue(next);
            }
        }

        return chain;
    }

    /// <summary>The entry whose name this one takes, and the entry that takes this one's.</summary>
    private IEnumerable<EntryId> TradingNamesWith(EntryId id)
    {
        if (cell.Find(_newNames[id]) is { } giver)
        {
            yield return giver.Id;
        }

        if (cell.Find(id) is { } entry && _newHolders.TryGetValue(entry.Name, out var taker))
        {
            yield return taker;
        }
    }

    /// <summary>The entry that has a name once the renames are done.</summary>
    private Entry? HolderOf(EntryName name)
    {
        if (_newHolders.TryGetValue(name, out var id))
        {
            return cell.Find(id);
        }

        var holder = cell.Find(name);
        return holder is null || _newNames.ContainsKey(holder.Id) ? null : holder;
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
