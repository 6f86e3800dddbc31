using PtsLdap.Afs.Flushing.Following;
using PtsLdap.Protection.Revocation;

namespace PtsLdap.Afs.Flushing.Calling;

/// <summary>
/// What one cause waits for in one <see cref="FlushLane"/> of one file server. It does not grow when changes are
/// repeated: a target stands in it once, and the sweeps behind the running one are merged.
/// </summary>
/// <param name="waiting">The server's targets that have not been flushed since their change, in whichever line.</param>
internal sealed class FlushLine(IReadOnlyDictionary<FlushTarget, WaitingFlush> waiting)
{
    private readonly Queue<FlushTarget> _order = new();
    private readonly HashSet<FlushTarget> _targets = [];
    private Queue<EntryId> _candidates = new();
    private WaitingSweep? _running;
    private WaitingSweep? _next;

    public bool IsEmpty => _order.Count == 0 && _candidates.Count == 0 && _next is null;

    public int TargetCount => _order.Count;

    /// <summary>The users whom the running sweep has yet to look at.</summary>
    public int CandidateCount => _candidates.Count;

    public IEnumerable<WaitingFlush> Sweeps => new[] { _running?.Flush, _next?.Flush }.OfType<WaitingFlush>();

    public void Add(FlushTarget target)
    {
        if (_targets.Add(target))
        {
            _order.Enqueue(target);
        }
    }

    public void Add(Sweep sweep, WaitingFlush flush)
    {
        if (_next is null)
        {
            _next = new WaitingSweep(sweep, flush);
            return;
        }

        var earliest = JournalPlaces.Earlier(_next.Flush.Place, flush.Place);
        _next = new WaitingSweep(
            _next.Sweep.Then(sweep),
            _next.Flush with
            {
                Place = earliest,
                After = earliest.Version,
            }
        );
    }

    /// <summary>Looks at the next user or machine. Gives null if that needs no flush.</summary>
    public (FlushTarget Target, WaitingFlush Flush)? Take()
    {
        // A running sweep is finished first, so that no stream of other changes keeps it from ending.
        var isTurnOfTargets = _order.Count > 0 && _running is null && !(_next?.Flush.Since < SinceOf(_order.Peek()));
        if (!isTurnOfTargets)
        {
            return TakeFromSweep();
        }

        var target = _order.Dequeue();
        _targets.Remove(target);
        return waiting.TryGetValue(target, out var flush) ? (target, flush) : null;
    }

    private DateTimeOffset? SinceOf(FlushTarget target) => waiting.GetValueOrDefault(target)?.Since;

    private (FlushTarget Target, WaitingFlush Flush)? TakeFromSweep()
    {
        if (_running is null)
        {
            _running = _next!;
            _next = null;
            _candidates = new Queue<EntryId>(_running.Sweep.Candidates());
        }

        var (sweep, flush) = _running;
        var hasCandidate = _candidates.TryDequeue(out var user);
        if (_candidates.Count == 0)
        {
            _running = null;
        }

        return hasCandidate && sweep.Touches(user) ? (FlushTarget.Of(user), flush) : null;
    }

    private sealed record WaitingSweep(Sweep Sweep, WaitingFlush Flush);
}
