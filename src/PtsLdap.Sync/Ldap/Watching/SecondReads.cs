namespace PtsLdap.Sync.Ldap.Watching;

/// <summary>
/// A timestamp has whole seconds, so it may hide a second change, and some servers finish a change in the background.
/// So a changed entry is read once more when its second has passed.
/// </summary>
internal sealed class SecondReads(TimeProvider time)
{
    private static readonly TimeSpan After = TimeSpan.FromSeconds(1);

    private readonly Queue<(long FoundAt, List<ChangedEntry> Changed)> _waiting = [];

    public void Add(List<ChangedEntry> changed)
    {
        if (changed.Count > 0)
        {
            _waiting.Enqueue((time.GetTimestamp(), changed));
        }
    }

    public List<ChangedEntry> TakeDue()
    {
        var due = new List<ChangedEntry>();
        while (_waiting.TryPeek(out var oldest) && time.GetElapsedTime(oldest.FoundAt) >= After)
        {
            due.AddRange(_waiting.Dequeue().Changed);
        }

        return due;
    }
}
