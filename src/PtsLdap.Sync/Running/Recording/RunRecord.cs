using System.Security.Cryptography;

namespace PtsLdap.Sync.Running.Recording;

/// <summary>What a run has done so far. Other threads read only <see cref="Progress"/>.</summary>
/// <param name="maxLines">How many lines of the diff are kept. The counts cover all changes.</param>
internal sealed class RunRecord(bool full, int maxLines = 50)
{
    private const int ItemsPerProgressUpdate = 50;

    private const int IdLength = 10;

    private readonly List<string> _lines = [];

    /// <summary>Whether the run compares everything, rather than only what has changed.</summary>
    public bool Full { get; set; } = full;

    /// <summary>Names the run in the log and in the history.</summary>
    public string Id => field ??= RandomNumberGenerator.GetHexString(IdLength, lowercase: true);

    /// <summary>Null for a run that only shows what it would do.</summary>
    public ChangeLog? Log { get; init; }

    /// <inheritdoc cref="RunReport.Rows"/>
    public JournalRange? Rows { get; private set; }

    public RunCounts Counts { get; private set; } = new();

    /// <summary>The first changes, as a diff.</summary>
    public IReadOnlyList<string> Lines => _lines;

    public Progress? Progress { get; set; }

    public void Add(RunCounts counts, params IEnumerable<SyncChange> changes)
    {
        Counts += counts;

        // Most changes of a large run are only counted, so their texts are never made.
        using var change = changes.GetEnumerator();
        while ((_lines.Count < maxLines || Log is { TakesMore: true }) && change.MoveNext())
        {
            Log?.Add(Id, change.Current);
            if (_lines.Count < maxLines)
            {
                _lines.Add(change.Current.Line);
            }
        }
    }

    /// <summary>For a write that is only a means to the changes.</summary>
    public void LogOnly(SyncChange write) => Log?.Add(Id, write);

    public void IncludeRows(long after, long through) => Rows = new JournalRange(Rows?.After ?? after, through);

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
