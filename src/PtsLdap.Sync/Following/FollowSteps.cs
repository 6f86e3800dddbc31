using PtsLdap.Sync.Following.Applying;
using PtsLdap.Sync.Following.Planning;
using PtsLdap.Sync.Following.Reporting;

namespace PtsLdap.Sync.Following;

/// <summary>The steps of one run of following, in order. Planning does no I/O.</summary>
/// <remarks>
/// Each step is planned from the cell as the steps before it have really left it. So no step relies on a command that
/// was refused: a user whose rename has failed is contested under the old name.
/// </remarks>
internal static class FollowSteps
{
    public static async Task RunAsync(PlanningRun run, CommandRunner runner)
    {
        var before = runner.Cell;
        await StepAsync(index => new LinkDetailsPlanner(run, index).Plan());
        if (run.MayGrant)
        {
            await StepAsync(index => new DeletionPlanner(run, index).Plan());
            await StepAsync(index => new RenamePlanner(run, index).Plan());
        }

        await TakeAwayAsync(run, runner);
        if (run.MayGrant)
        {
            await StepAsync(index => new AdoptionPlanner(run, index).Plan());
            await StepAsync(index => new IdCounterPlanner(run, index).Plan());
            await StepAsync(index => new NewEntryPlanner(run, index).Plan());
        }

        // Members can be planned only once everyone has an id.
        run.WidenScope(runner.Cell);
        await StepAsync(index => new MemberPlanner(run, index).Plan());
        if (run.MayGrant)
        {
            await StepAsync(index => new StatePlanner(run, index).PlanReturns());
            await StepAsync(DescriptionPlanner.Plan);
        }

        new FollowReport(run, run.IndexOf(runner.Cell), before).Write();

        Task StepAsync(Func<EntryIndex, List<PlannedCommand>> plan) =>
            runner.RunAsync(plan(run.IndexOf(runner.Cell)), run.Problems);
    }

    /// <summary>Takes the rights from leavers and from logins that have changed hands. It needs no groups.</summary>
    public static async Task RunWithoutGroupsAsync(PlanningRun run, CommandRunner runner)
    {
        run.HasGroups = false;
        await runner.RunAsync(new LinkDetailsPlanner(run, run.IndexOf(runner.Cell)).PlanCopiesOfUsers(), run.Problems);
        await TakeAwayAsync(run, runner);
    }

    private static async Task TakeAwayAsync(PlanningRun run, CommandRunner runner)
    {
        await runner.RunAsync(new MatchPlanner(run, run.IndexOf(runner.Cell)).PlanPeople(), run.Problems);
        await runner.RunAsync(new MatchPlanner(run, run.IndexOf(runner.Cell)).PlanInstances(), run.Problems);
        await runner.RunAsync(new StatePlanner(run, run.IndexOf(runner.Cell)).PlanLosses(), run.Problems);
    }
}
