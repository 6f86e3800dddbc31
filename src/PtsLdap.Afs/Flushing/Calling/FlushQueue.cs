using PtsLdap.Afs.Flushing.Following;
using PtsLdap.Protection.Revocation;

namespace PtsLdap.Afs.Flushing.Calling;

/// <summary>How much one file server has yet to flush. Repeats do not count.</summary>
/// <param name="FlushedThrough">The last row of the journal for which nothing waits.</param>
/// <param name="Since">When the oldest work was queued; null if there is none.</param>
internal readonly record struct Backlog(int Count, long FlushedThrough, DateTimeOffset? Since);

/// <summary>
/// What one file server has yet to flush. Those who caused it take turns, and so do the lanes of each. So a small change
/// goes out with the next call or so, and a large one always moves on. Any thread may use it.
/// </summary>
/// <remarks>
/// Each target is flushed a second time. A file server lists a new connection only once it has fetched its CPS, so the
/// first flush misses a connection that has just fetched the old one.
/// </remarks>
/// <param name="start">The position in the journal after which the changes have yet to be queued.</param>
internal sealed class FlushQueue(JournalPosition start, TimeProvider time)
{
    public static readonly TimeSpan RepeatAfter = TimeSpan.FromSeconds(30);

    // A sweep may pass over many users who need no flush. No call waits while more than these are looked at.
    private const int MaxLooksPerCall = 200;

    private readonly Lock _lock = new();
    private readonly Dictionary<FlushTarget, WaitingFlush> _waiting = [];
    private readonly Dictionary<(string Cause, FlushLane Lane), FlushLine> _lines = [];
    private readonly FairTurns<(string Cause, FlushLane Lane)> _turns = new();
    private readonly Dictionary<FlushTarget, WaitingFlush> _taken = [];

    // A repeat that has been replaced stays in the order, and is skipped when its turn comes.
    private readonly Dictionary<FlushTarget, WaitingFlush> _repeats = [];
    private readonly Queue<(FlushTarget Target, WaitingFlush Flush)> _orderOfRepeats = new();
    private readonly Dictionary<FlushTarget, WaitingFlush> _takenRepeats = [];
    private JournalPosition _reached = start;

    /// <summary>The position in the journal up to which the changes have been queued.</summary>
    public JournalPosition Reached => Locked(() => _reached);

    /// <summary>Whether there is more to look at, even if the latest call has taken nothing.</summary>
    public bool HasWork => Locked(() => _turns.Count > 0);

    public bool HasSmallChange =>
        Locked(() => _lines.Any(line => line.Key.Lane == FlushLane.Few && line.Value.TargetCount <= StaleCps.FewUsers));

    private IEnumerable<WaitingFlush> FirstFlushes =>
        _waiting.Values.Concat(_taken.Values).Concat(_lines.Values.SelectMany(line => line.Sweeps));

    private IEnumerable<FlushTarget> TakenTargets => _taken.Keys.Union(_takenRepeats.Keys);

    /// <summary>Queues the flushes for the changes between two positions.</summary>
    public void Add(IReadOnlyDictionary<string, StaleCps> staleByCause, JournalPosition from, JournalPosition to)
    {
        var flush = new WaitingFlush(time.GetUtcNow(), from, from.Version);
        lock (_lock)
        {
            foreach (var (cause, stale) in staleByCause)
            {
                Add(cause, stale, flush);
            }

            // It may have been rewound meanwhile.
            if (_reached == from)
            {
                _reached = to;
            }
        }
    }

    /// <summary>Has the changes after a position queued once more.</summary>
    public void Rewind(JournalPosition to) => Locked(() => _reached = JournalPlaces.Earlier(_reached, to));

    /// <summary>Takes the targets of one call. They count as waiting until <see cref="CompleteTaken"/>.</summary>
    public List<FlushTarget> Take()
    {
        var dueBy = time.GetUtcNow() - RepeatAfter;
        lock (_lock)
        {
            // Each call has room for one repeat, so that a busy cell does not put them off for ever.
            TakeRepeats(dueBy, most: 1);
            for (var looks = 0; looks < MaxLooksPerCall && _turns.Count > 0 && !IsCallFull(); looks++)
            {
                TakeFromNextLine();
            }

            TakeRepeats(dueBy, most: FileServerConnection.MaxUsers);
            return [.. TakenTargets];
        }
    }

    public void CompleteTaken()
    {
        var now = time.GetUtcNow();
        lock (_lock)
        {
            foreach (var (target, flush) in _taken)
            {
                _repeats[target] = flush with { Since = now };
                _orderOfRepeats.Enqueue((target, _repeats[target]));
            }

            _taken.Clear();
            _takenRepeats.Clear();
        }
    }

    public Backlog Measure()
    {
        lock (_lock)
        {
            var count = _waiting.Count + _taken.Count + _lines.Values.Sum(line => line.CandidateCount);
            var flushedThrough = FirstFlushes.Select(flush => flush.After).Append(_reached.Version).Min();
            return new Backlog(count, flushedThrough, FirstFlushes.Min(flush => (DateTimeOffset?)flush.Since));
        }
    }

    /// <summary>The position from which a successor must read the journal, to find every target that is queued here.</summary>
    public JournalPosition Place()
    {
        lock (_lock)
        {
            var all = FirstFlushes.Concat(_repeats.Values).Concat(_takenRepeats.Values);
            return all.Select(flush => flush.Place).Aggregate(_reached, JournalPlaces.Earlier);
        }
    }

    private T Locked<T>(Func<T> work)
    {
        lock (_lock)
        {
            return work();
        }
    }

    private void Add(string cause, StaleCps stale, WaitingFlush flush)
    {
        foreach (var (target, lane) in stale.Targets)
        {
            _waiting[target] = _waiting.TryGetValue(target, out var earlier)
                ? earlier with
                {
                    Place = flush.Place,
                }
                : flush;
            LineOf(cause, lane).Add(target);
        }

        foreach (var (lane, sweep) in stale.Sweeps)
        {
            LineOf(cause, lane).Add(sweep, flush);
        }
    }

    private FlushLine LineOf(string cause, FlushLane lane)
    {
        if (!_lines.TryGetValue((cause, lane), out var line))
        {
            line = new FlushLine(_waiting);
            _lines[(cause, lane)] = line;
            _turns.Enqueue(cause, (cause, lane));
        }

        return line;
    }

    private void TakeFromNextLine()
    {
        var key = _turns.Dequeue();
        var line = _lines[key];
        if (line.Take() is var (target, flush))
        {
            // One flush does for every change that has been queued so far.
            _waiting.Remove(target, out var alsoWaiting);
            _taken.TryAdd(target, alsoWaiting?.After < flush.After ? alsoWaiting : flush);
        }

        if (line.IsEmpty)
        {
            _lines.Remove(key);
        }
        else
        {
            _turns.Enqueue(key.Cause, key);
        }
    }

    private void TakeRepeats(DateTimeOffset dueBy, int most)
    {
        while (
            _takenRepeats.Count < most
            && !IsCallFull()
            && _orderOfRepeats.TryPeek(out var next)
            && next.Flush.Since <= dueBy
        )
        {
            _orderOfRepeats.Dequeue();
            if (ReferenceEquals(_repeats.GetValueOrDefault(next.Target), next.Flush))
            {
                _repeats.Remove(next.Target);
                _takenRepeats[next.Target] = next.Flush;
            }
        }
    }

    private bool IsCallFull()
    {
        var hosts = TakenTargets.Count(target => target.IsHost);
        return hosts == FileServerConnection.MaxHosts || TakenTargets.Count() - hosts == FileServerConnection.MaxUsers;
    }
}
