namespace PtsLdap.Afs.Databases;

/// <summary>The entries that have been read from a file, in the file's order. No two share an id or a name.</summary>
internal sealed class ImportedEntries
{
    private readonly Dictionary<EntryId, Entry> _byId = [];
    private readonly Dictionary<EntryName, EntryId> _idsByName = [];

    public IEnumerable<Entry> All => _byId.Values;

    public Entry? Find(EntryId id) => _byId.GetValueOrDefault(id);

    public Entry? Find(EntryName name) => _idsByName.TryGetValue(name, out var id) ? _byId[id] : null;

    public bool Contains(EntryId id) => _byId.ContainsKey(id);

    /// <summary>How a message names an id, which may have no entry.</summary>
    public string Describe(EntryId id) => Find(id)?.Name.ToString() ?? $"the id {id}";

    /// <summary>Adds an entry, and gives it the next serial.</summary>
    /// <param name="place">The line or the offset, for an error.</param>
    /// <exception cref="InvalidDataException">The id is not valid, or the id or the name is taken.</exception>
    public void Add(Entry entry, string place)
    {
        if (!entry.Id.IsUser && !entry.Id.IsGroup)
        {
            throw new InvalidDataException($"{place}: {entry.Name} has the id {entry.Id}, which no entry can have.");
        }

        var other = Find(entry.Id) ?? Find(entry.Name);
        if (other is not null)
        {
            throw new InvalidDataException(
                $"{place}: {entry.Name} (id {entry.Id}) has the name or the id of {other.Name} (id {other.Id})."
            );
        }

        _byId[entry.Id] = entry with { Serial = _byId.Count + 1 };
        _idsByName[entry.Name] = entry.Id;
    }
}
