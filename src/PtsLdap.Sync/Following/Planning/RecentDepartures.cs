namespace PtsLdap.Sync.Following.Planning;

/// <summary>
/// Counts the entries that have vanished in the last seconds. A script that deletes people one by one is seen by many
/// polls, and must meet the same limit as one that deletes them at once.
/// </summary>
internal sealed class RecentDepartures
{
    private static readonly TimeSpan Window = TimeSpan.FromSeconds(10);

    private readonly List<(EntryKind Kind, int Count, DateTime At)> _runs = [];

    /// <summary>Records some departures, and gives their number together with that of the recent ones.</summary>
    public int Add(EntryKind kind, int count, DateTime now)
    {
        _runs.RemoveAll(run => (now - run.At).Duration() > Window);
        _runs.Add((kind, count, now));
        return _runs.Where(run => run.Kind == kind).Sum(run => run.Count);
    }
}
