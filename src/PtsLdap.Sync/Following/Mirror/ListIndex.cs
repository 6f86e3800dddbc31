using System.Runtime.InteropServices;

namespace PtsLdap.Sync.Following.Mirror;

/// <summary>An index with a short list for each key. Items are told apart by reference.</summary>
internal sealed class ListIndex<TKey, TItem>
    where TKey : notnull
    where TItem : class
{
    private readonly Dictionary<TKey, List<TItem>> _lists = [];

    public IEnumerable<TKey> Keys => _lists.Keys;

    public IReadOnlyList<TItem> this[TKey key] => _lists.TryGetValue(key, out var items) ? items : Array.Empty<TItem>();

    public void Add(IEnumerable<TKey> keys, TItem item)
    {
        foreach (var key in keys)
        {
            ref var items = ref CollectionsMarshal.GetValueRefOrAddDefault(_lists, key, out _);
            items ??= new List<TItem>(capacity: 1);

            // A key may be given twice.
            if (items.Count == 0 || !ReferenceEquals(items[^1], item))
            {
                items.Add(item);
            }
        }
    }

    public void Remove(IEnumerable<TKey> keys, TItem item)
    {
        foreach (var key in keys)
        {
            if (_lists.TryGetValue(key, out var items))
            {
                items.RemoveAll(other => ReferenceEquals(other, item));
            }

            if (items is [])
            {
                _lists.Remove(key);
            }
        }
    }
}
