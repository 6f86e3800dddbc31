namespace PtsLdap.Sync;

/// <summary>What a run has done so far. Other threads read only its progress.</summary>
internal sealed class RunRecord(bool full, int maxLines = 50)
{
    private readonly List<string> _lines = [];

    public bool Full { get; set; } = full;

    public RunCounts Counts { get; private set; } = new();

    public IReadOnlyList<string> Lines => _lines;

    public Progress? Progress { get; set; }

    public void Add(RunCounts counts, IEnumerable<string> lines)
    {
        Counts += counts;
        _lines.AddRange(lines.Take(maxLines - _lines.Count));
    }

    /// <summary>Passes items on, and shows how many have gone by.</summary>
    public IEnumerable<T> TrackProgress<T>(string doing, IEnumerable<T> items, int total = 0)
    {
        var done = 0;
        Progress = new Progress(doing, done, total);
        foreach (var item in items)
        {
            yield return item;
            if (++done % 50 == 0)
            {
                Progress = new Progress(doing, done, total);
            }
        }
    }
}
