namespace PtsLdap.Protection.Snapshots;

/// <summary>An immutable index of a cell's entries by a key that several of them may share.</summary>
/// <param name="IsIndexed">Whether an entry has a key at all.</param>
internal sealed record IdIndex<TKey>(Func<Entry, bool> IsIndexed, Func<Entry, TKey> KeyOf)
    where TKey : notnull
{
    /// <summary>This takes a step for each key.</summary>
    public int IdCount => IdsByKey.Values.Sum(ids => ids.Count);

    private ImmutableDictionary<TKey, IdSet> IdsByKey { get; init; } = ImmutableDictionary<TKey, IdSet>.Empty;

    public IdSet this[TKey key] => IdsByKey.GetValueOrDefault(key, IdSet.Empty);

    /// <summary>An index of the same kind that holds exactly these entries.</summary>
    public IdIndex<TKey> Of(IEnumerable<Entry> entries)
    {
        var idsByKey = entries.Where(IsIndexed).GroupBy(KeyOf, entry => entry.Id);
        return this with { IdsByKey = idsByKey.ToImmutableDictionary(ids => ids.Key, IdSet.Of) };
    }

    /// <param name="before">Null for an entry that is new.</param>
    /// <param name="after">Null for an entry that is deleted.</param>
    public IdIndex<TKey> Replace(Entry? before, Entry? after)
    {
        var old = before is not null && IsIndexed(before) ? before : null;
        var current = after is not null && IsIndexed(after) ? after : null;
        if (old is not null && current is not null && KeyOf(old).Equals(KeyOf(current)))
        {
            return this;
        }

        var without = old is null ? this : With(KeyOf(old), this[KeyOf(old)].Remove(old.Id));
        return current is null ? without : without.With(KeyOf(current), without[KeyOf(current)].Add(current.Id));
    }

    private IdIndex<TKey> With(TKey key, IdSet ids) =>
        this with
        {
            IdsByKey = ids.Count > 0 ? IdsByKey.SetItem(key, ids) : IdsByKey.Remove(key),
        };
}
