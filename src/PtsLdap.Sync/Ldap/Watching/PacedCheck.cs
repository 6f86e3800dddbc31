namespace PtsLdap.Sync.Ldap.Watching;

/// <summary>
/// Decides when a costly search runs. After each run it rests for a multiple of the time that the search took, so a
/// small directory is asked at every poll, and a large one is not kept busy.
/// </summary>
internal sealed class PacedCheck(TimeProvider time)
{
    // With a poll's own second and the search itself, this keeps a change within 15 seconds.
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(12);

    // A search that takes many seconds still gets this multiple.
    private const int LeastRestFactor = 2;

    private long _lastEnded;
    private TimeSpan _lastCost;
    private int _restFactor = int.MaxValue;

    /// <summary>
    /// The timestamp from which on there may be a change that only this search can find. It is null if there is none.
    /// </summary>
    public long? DueSince { get; private set; }

    /// <param name="restFactor">Of several reasons to search, the one with the smallest factor counts.</param>
    public void MarkDue(long since, int restFactor)
    {
        DueSince ??= since;
        _restFactor = Math.Min(_restFactor, restFactor);
    }

    /// <summary>Runs the search if it is due, and if it has rested or must not wait.</summary>
    public void RunIfDue(bool atOnce, Action search)
    {
        if (DueSince is null || !(atOnce || HasRested()))
        {
            return;
        }

        var started = time.GetTimestamp();
        search();
        _lastEnded = time.GetTimestamp();
        _lastCost = time.GetElapsedTime(started, _lastEnded);
        DueSince = null;
        _restFactor = int.MaxValue;
    }

    private bool HasRested()
    {
        var rested = time.GetElapsedTime(_lastEnded);
        var hasRestedLongest = rested >= LongestRest && rested >= _lastCost * LeastRestFactor;
        return hasRestedLongest || rested >= _lastCost * _restFactor;
    }
}
