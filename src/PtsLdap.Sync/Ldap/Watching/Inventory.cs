namespace PtsLdap.Sync.Ldap.Watching;

/// <summary>An entry of any kind, with just enough to tell that it has changed.</summary>
/// <param name="Uuid">Null if it cannot be read.</param>
/// <param name="Stamp">A text that the server changes with the entry. It is empty if it cannot be read.</param>
internal sealed record StampedEntry(string? Uuid, Dn Dn, string Stamp)
{
    public string Key => Uuid ?? Dn.Text;
}

/// <summary>An entry that is new, changed, moved or gone.</summary>
/// <param name="FormerDn">Null unless it has moved.</param>
internal sealed record ChangedEntry(StampedEntry Entry, Dn? FormerDn = null)
{
    public Dn[] Dns => FormerDn is null ? [Entry.Dn] : [Entry.Dn, FormerDn];
}

/// <summary>Every entry in the watched trees, as it was last seen.</summary>
internal sealed class Inventory
{
    private readonly Dictionary<string, StampedEntry> _entries = [];

    /// <summary>Records an entry. It gives null if the entry is as it was.</summary>
    public ChangedEntry? Note(StampedEntry entry)
    {
        var known = _entries.GetValueOrDefault(entry.Key);
        if (known == entry)
        {
            return null;
        }

        _entries[entry.Key] = entry;
        return new ChangedEntry(entry, FormerDn: known?.Dn == entry.Dn ? null : known?.Dn);
    }

    /// <summary>Takes a listing of all entries, and gives the differences.</summary>
    public List<ChangedEntry> Replace(IEnumerable<StampedEntry> listing)
    {
        var changed = new List<ChangedEntry>();
        var missing = _entries.Keys.ToHashSet();
        foreach (var entry in listing)
        {
            missing.Remove(entry.Key);
            if (Note(entry) is { } change)
            {
                changed.Add(change);
            }
        }

        foreach (var key in missing)
        {
            changed.Add(new ChangedEntry(_entries[key]));
            _entries.Remove(key);
        }

        return changed;
    }
}
