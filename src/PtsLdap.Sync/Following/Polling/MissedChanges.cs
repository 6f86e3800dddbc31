using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Following.Polling;

/// <summary>Makes it known if a full read finds a change that the polls have missed.</summary>
internal sealed partial class MissedChanges(ILogger log)
{
    private long _total;

    /// <summary>What the status says of it.</summary>
    public IReadOnlyList<string> Notes { get; private set; } = [];

    public void Count(IReadOnlyList<Dn> missed)
    {
        SyncCounters.MissedChanges.Add(missed.Count);
        if (missed is not [var example, ..])
        {
            return;
        }

        _total += missed.Count;
        Notes = [$"Changes that the polls missed, and a full read found: {_total}. The latest was in {example}."];
        LogMissed(log, missed.Count, example);
    }

    [LoggerMessage(
        204,
        LogLevel.Warning,
        "Follow: the polls missed a change of {Dn}, which a full read has found. Entries with such changes: {Count}."
    )]
    private static partial void LogMissed(ILogger log, int count, Dn dn);
}
