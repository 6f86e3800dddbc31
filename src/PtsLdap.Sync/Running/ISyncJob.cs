using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Running;

/// <summary>
/// One direction of the sync: publishing or following. <see cref="SyncWorker"/> decides when it runs, and deals with
/// its faults.
/// </summary>
/// <remarks>
/// A full run compares everything in the cell and the directory. A partial run looks only at what has changed.
/// </remarks>
internal interface ISyncJob
{
    Direction Direction { get; }

    /// <summary>The time between full runs.</summary>
    TimeSpan Interval { get; }

    JobState State { get; }

    /// <summary>Whether a full run should begin before its time.</summary>
    bool WantsFullRun { get; }

    /// <summary>Says how well the server of a new session suits this job. It may run on any thread.</summary>
    /// <param name="forRuns">False if the session is only for a read-ahead or a plan.</param>
    ServerFitness Judge(LdapSession session, bool forRuns);

    /// <summary>Completes when there is reason for a partial run.</summary>
    Task WaitForWorkAsync(CancellationToken cancellation);

    /// <summary>Makes the cell and the directory agree.</summary>
    /// <param name="run">Says whether the run must be full. The job may turn a partial run into a full one.</param>
    /// <param name="approved">The lines of a held plan that an administrator has approved.</param>
    Task RunAsync(LdapSession session, RunRecord run, IReadOnlySet<string> approved, CancellationToken stopping);

    /// <summary>
    /// Does the long reading of a full run, on any thread, while partial runs go on. The job keeps what it read, and
    /// its next run corrects the differences.
    /// </summary>
    /// <returns>False if reading ahead is not enough this time, so that a full run must do all the work.</returns>
    bool TryReadAhead(LdapSession session, RunRecord run, CancellationToken stopping);

    /// <summary>Says what a full run would do. It changes nothing, and may run on any thread.</summary>
    PlanReport Plan(LdapSession session, bool ldif, CancellationToken stopping);

    SyncLag Lag();
}
