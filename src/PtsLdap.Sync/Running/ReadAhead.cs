using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Running;

/// <summary>
/// The long read of a full run. It has a thread and a session of its own, so that partial runs can go on beside it.
/// </summary>
/// <param name="Run">Shows the progress of the read.</param>
/// <param name="Completion">Gives the result of <see cref="ISyncJob.TryReadAhead"/>.</param>
internal sealed record ReadAhead(DateTimeOffset Started, RunRecord Run, Task<bool> Completion)
{
    /// <param name="openSession">Is called on the new thread.</param>
    public static ReadAhead Start(
        ISyncJob job,
        Func<LdapSession> openSession,
        TimeProvider time,
        CancellationToken stopping
    )
    {
        var run = new RunRecord(full: true);
        var started = time.GetUtcNow();
        var completion = Task.Factory.StartNew(Read, stopping, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return new ReadAhead(started, run, completion);

        bool Read()
        {
            using var session = openSession();
            return job.TryReadAhead(session, run, stopping);
        }
    }
}
