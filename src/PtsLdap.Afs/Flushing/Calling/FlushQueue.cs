using PtsLdap.Afs.Flushing.Following;
using PtsLdap.Protection.Revocation;

namespace PtsLdap.Afs.Flushing.Calling;

/// <summary>How much one file server has yet to flush. Repeats do not count.</summary>
/// <param name="FlushedThrough">The last row of the journal for which nothing waits.</param>
/// <param name="Since">When the oldest target was queued; null if there is none.</param>
internal readonly record struct Backlog(int Count, long FlushedThrough, DateTimeOffset? Since);

/// <summary>
/// What one file server has yet to flush, in the order of urgency. A target stands in it once, however often it
/// changes, so the queue of a dead server is never longer than the list of users. Any thread may use it.
/// </summary>
/// <remarks>
/// Each target is flushed a second time. A file server lists a new connection only once it has fetched its CPS, so the
/// first flush misses a connection that has just fetched the old one.
/// </remarks>
/// <param name="start">The position in the journal after which the changes have yet to be queued.</param>
internal sealed class FlushQueue(JournalPosition start, TimeProvider time)
{
    public static readonly TimeSpan RepeatAfter = TimeSpan.FromSeconds(30);

    private readonly Lock _lock = new();
    private readonly Dictionary<FlushTarget, Item> _items = [];

    // An item that has been replaced stays in its line, and is skipped when its turn comes.
    private readonly Queue<Item>[] _lines = [.. Enum.GetValues<FlushPriority>().Select(_ => new Queue<Item>())];
    private readonly Queue<Item> _repeats = new();
    private List<Item> _taken = [];
    private JournalPosition _reached = start;

    /// <summary>The position in the journal up to which the changes have been queued.</summary>
    public JournalPosition Reached
    {
        get
        {
            lock (_lock)
            {
                return _reached;
            }
        }
    }

    public bool HasUrgentRemoval
    {
        get
        {
            lock (_lock)
            {
                return _lines[(int)FlushPriority.Removal].Count > 0;
            }
        }
    }

    /// <summary>Queues the flushes for the changes between two positions.</summary>
    public void Add(StaleCps stale, JournalPosition from, JournalPosition to)
    {
        var now = time.GetUtcNow();
        lock (_lock)
        {
            foreach (var (user, priority) in stale.Users)
            {
                Add(new Item(FlushTarget.Of(user), priority, now, from.Version) { Place = from });
            }

            foreach (var (address, priority) in stale.Hosts)
            {
                Add(new Item(FlushTarget.OfHost(address), priority, now, from.Version) { Place = from });
            }

            // It may have been rewound meanwhile.
            if (_reached == from)
            {
                _reached = to;
            }
        }
    }

    /// <summary>Has the changes after a position queued once more.</summary>
    public void Rewind(JournalPosition to)
    {
        lock (_lock)
        {
            _reached = JournalPlaces.Earlier(_reached, to);
        }
    }

    /// <summary>Takes the targets of one call. They count as waiting until <see cref="CompleteTaken"/>.</summary>
    public List<FlushTarget> Take()
    {
        var now = time.GetUtcNow();
        lock (_lock)
        {
            foreach (var line in _lines)
            {
                TakeFrom(line, dueBy: DateTimeOffset.MaxValue);
            }

            TakeFrom(_repeats, dueBy: now - RepeatAfter);
            return _taken.ConvertAll(item => item.Target);
        }
    }

    public void CompleteTaken()
    {
        var now = time.GetUtcNow();
        lock (_lock)
        {
            // A target that has been queued anew gets its repeat after that flush.
            foreach (var item in _taken.Where(item => !item.IsRepeat && !_items.ContainsKey(item.Target)))
            {
                var repeat = new Item(item.Target, Priority: null, now, item.After) { Place = item.Place };
                _items[item.Target] = repeat;
                _repeats.Enqueue(repeat);
            }

            _taken = [];
        }
    }

    public Backlog Measure()
    {
        lock (_lock)
        {
            var waiting = _items.Values.Concat(_taken).Where(item => !item.IsRepeat).ToList();
            var flushedThrough = waiting.Select(item => item.After).Append(_reached.Version).Min();
            return new Backlog(waiting.Count, flushedThrough, waiting.Min(item => (DateTimeOffset?)item.Since));
        }
    }

    /// <summary>
    /// The position from which a successor must read the journal, to find every target that is queued here.
    /// </summary>
    public JournalPosition Place()
    {
        lock (_lock)
        {
            return _items.Values.Concat(_taken).Select(item => item.Place).Aggregate(_reached, JournalPlaces.Earlier);
        }
    }

    private void Add(Item item)
    {
        if (_items.TryGetValue(item.Target, out var waiting) && !waiting.IsRepeat)
        {
            if (waiting.Priority <= item.Priority)
            {
                waiting.Place = item.Place;
                return;
            }

            item = item with { Since = waiting.Since, After = waiting.After };
        }

        _items[item.Target] = item;
        _lines[(int)item.Priority!].Enqueue(item);
    }

    private void TakeFrom(Queue<Item> line, DateTimeOffset dueBy)
    {
        while (!IsCallFull() && line.TryPeek(out var item) && item.Since <= dueBy)
        {
            line.Dequeue();
            if (ReferenceEquals(_items.GetValueOrDefault(item.Target), item))
            {
                _items.Remove(item.Target);
                _taken.Add(item);
            }
        }
    }

    private bool IsCallFull()
    {
        var hosts = _taken.Count(item => item.Target.IsHost);
        return hosts == FileServerConnection.MaxHosts || _taken.Count - hosts == FileServerConnection.MaxUsers;
    }

    /// <param name="Priority">Null for a repeat.</param>
    /// <param name="After">The last row before the oldest change for which the target waits.</param>
    private sealed record Item(FlushTarget Target, FlushPriority? Priority, DateTimeOffset Since, long After)
    {
        /// <summary>The position before the latest change for which the target waits.</summary>
        public JournalPosition Place { get; set; }

        public bool IsRepeat => Priority is null;
    }
}
