using System.Diagnostics.Metrics;

namespace PtsLdap.Sync.Running.Recording;

/// <summary>The counters of the sync.</summary>
internal static class SyncCounters
{
    public static Counter<long> Retries { get; } = Create("retries", "Runs that followed a failed one.");

    public static Counter<long> Drift { get; } =
        Create("drift", "Published entries that were found edited in the directory.");

    public static Counter<long> MissedChanges { get; } =
        Create("missed_changes", "Entries whose change only a full read has found.");

    /// <summary>Makes them appear in the metrics of every node, so that their first rise is seen as one.</summary>
    public static void Start()
    {
        Drift.Add(0);
        MissedChanges.Add(0);
        foreach (var direction in Enum.GetNames<Direction>())
        {
            Retries.Add(0, Instruments.Tag("direction", direction));
        }
    }

    private static Counter<long> Create(string name, string description) =>
        Instruments.Meter.CreateCounter<long>($"ptsldap.sync.{name}", description: description);
}
