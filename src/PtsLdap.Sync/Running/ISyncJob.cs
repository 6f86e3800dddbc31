namespace PtsLdap.Sync;

/// <summary>How a job stands after its latest run. Replaced whole, so that any thread may read it.</summary>
internal sealed record JobState(IReadOnlyList<Trouble> Troubles, Hold? Hold);

/// <summary>How far one direction of the sync is behind.</summary>
internal readonly record struct SyncLag(long Changes, TimeSpan Time);

/// <summary>One direction of the sync. <see cref="SyncWorker"/> decides when it runs, and deals with its faults.</summary>
internal interface ISyncJob
{
    Direction Direction { get; }

    /// <summary>The time between full runs.</summary>
    TimeSpan Interval { get; }

    JobState State { get; }

    /// <summary>Completes when there is reason for a partial run.</summary>
    Task WaitForWorkAsync(CancellationToken cancellation);

    /// <summary>Brings the two sides into step. It may turn a partial run into a full one.</summary>
    /// <param name="approved">Lines of a held plan that may now be carried out.</param>
    Task RunAsync(LdapSession session, RunRecord run, IReadOnlySet<string> approved, CancellationToken stopping);

    /// <summary>
    /// Does the long reading of a full run, on any thread, while partial runs go on. The next run then mends what it found.
    /// False if that cannot be done now, and a full run must do it all.
    /// </summary>
    bool TryReadAhead(LdapSession session, RunRecord run, CancellationToken stopping);

    /// <summary>Says what a full run would do. It changes nothing, and may run on any thread.</summary>
    PlanReport Plan(LdapSession session, bool ldif, CancellationToken stopping);

    SyncLag Lag();
}
