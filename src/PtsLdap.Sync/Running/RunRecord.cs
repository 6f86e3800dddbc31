namespace PtsLdap.Sync.Running;

/// <summary>What a run has done so far. Other threads read only <see cref="Progress"/>.</summary>
/// <param name="maxLines">How many lines of the diff are kept. The counts cover all changes.</param>
internal sealed class RunRecord(bool full, int maxLines = 50)
{
    private const int ItemsPerProgressUpdate = 50;

    private readonly List<string> _lines = [];

    /// <summary>Whether the run compares everything, rather than only what has changed.</summary>
    public bool Full { get; set; } = full;

    public RunCounts Counts { get; private set; } = new();

    /// <summary>The first changes, as a diff.</summary>
    public IReadOnlyList<string> Lines => _lines;

    public Progress? Progress { get; set; }

    public void Add(RunCounts counts, IEnumerable<string> lines)
    {
        Counts += counts;
        _lines.AddRange(lines.Take(maxLines - _lines.Count));
    }

    /// <summary>Yields the items unchanged, and counts them in <see cref="Progress"/> as they are used.</summary>
    public IEnumerable<T> TrackProgress<T>(string doing, IEnumerable<T> items, int total = 0)
    {
        var done = 0;
        Progress = new Progress(doing, done, total);
        foreach (var item in items)
        {
            yield return item;
            done++;
            if (done % ItemsPerProgressUpdate == 0)
            {
                Progress = new Progress(doing, done, total);
            }
        }
    }
}
