namespace PtsLdap.Runtime;

/// <summary>
/// Serves those who wait in turns, one item each. So how long an item waits depends on how many others wait, and not on
/// how much they have queued. It takes no lock.
/// </summary>
public sealed class FairTurns<TItem>
{
    private readonly Dictionary<string, Queue<TItem>> _itemsByOwner = [];
    private readonly Queue<string> _turns = new();

    public int Count { get; private set; }

    public int CountOf(string owner) => _itemsByOwner.GetValueOrDefault(owner)?.Count ?? 0;

    public void Enqueue(string owner, TItem item)
    {
        if (!_itemsByOwner.TryGetValue(owner, out var items))
        {
            items = new Queue<TItem>();
            _itemsByOwner[owner] = items;
            _turns.Enqueue(owner);
        }

        items.Enqueue(item);
        Count++;
    }

    /// <exception cref="InvalidOperationException">The queue is empty.</exception>
    public TItem Dequeue()
    {
        var owner = _turns.Dequeue();
        var items = _itemsByOwner[owner];
        var item = items.Dequeue();
        Count--;
        if (items.Count > 0)
        {
            _turns.Enqueue(owner);
        }
        else
        {
            _itemsByOwner.Remove(owner);
        }

        return item;
    }
}
