using PtsLdap.Sync.Following.Planning;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Following.Applying;

/// <summary>Applies commands to a copy of the cell in memory, to show what a run would do.</summary>
internal sealed class DryRunner(Cell cell, Policy policy, RunRecord record) : CommandRunner(record)
{
    private Cell _cell = cell;

    public override Cell Cell => _cell;

    public override Task RunAsync(List<PlannedCommand> commands, List<SyncProblem> problems)
    {
        foreach (var planned in commands)
        {
            var decision = planned.Command.Decide(_cell, policy, Caller.Sync);
            RecordOutcome(planned, decision.Refusal, problems);
            if (decision.Refusal is null)
            {
                _cell = decision.Value.After;
            }
        }

        return Task.CompletedTask;
    }
}
