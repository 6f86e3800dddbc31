using PtsLdap.Sync.Following.Planning;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Following.Applying;

/// <summary>Carries out planned commands, and records what came of each.</summary>
internal abstract class CommandRunner(RunRecord record)
{
    /// <summary>The cell as the commands so far have left it.</summary>
    public abstract Cell Cell { get; }

    protected RunRecord Record => record;

    /// <param name="problems">Takes a line for each command that the rules refuse.</param>
    /// <exception cref="StoreException">The store failed.</exception>
    public abstract Task RunAsync(List<PlannedCommand> commands, List<SyncProblem> problems);

    protected void RecordOutcome(PlannedCommand planned, Refusal? refusal, List<SyncProblem> problems)
    {
        if (refusal is null)
        {
            record.Add(planned.Counts, planned.Lines.Select(line => new SyncChange(line, planned.Dn, planned.Reason)));
            return;
        }

        if (refusal.Code is RefusalCode.Unavailable or RefusalCode.DatabaseFailed)
        {
            throw new StoreException(refusal.Reason);
        }

        problems.Add(
            new SyncProblem(
                SyncProblemKind.SetAside,
                planned.Name,
                Dn: null,
                $"{refusal.Reason} It will be tried again."
            )
        );
    }
}
