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

        await StepAsync(index => new StatePlanner(run, index).Plan());
        if (run.MayGrant)
        {
            await StepAsync(index => new AdoptionPlanner(run, index).Plan());
            await StepAsync(index => new IdCounterPlanner(run, index).Plan());
            await StepAsync(index => new NewEntryPlanner(run, index).Plan());
        }

        // Members can be planned only once everyone has an id.
        await runner.RunAsync(MemberPlanner.Plan(run, runner.Cell), run.Troubles);
        if (run.MayGrant)
        {
            await StepAsync(DescriptionPlanner.Plan);
        }

        new FollowReport(run, run.IndexOf(runner.Cell), before).Write();

        Task StepAsync(Func<EntryIndex, List<PlannedCommand>> plan) =>
            runner.RunAsync(plan(run.IndexOf(runner.Cell)), run.Troubles);
    }

    /// <summary>Takes the rights from logins that have changed hands, and does nothing else.</summary>
    public static Task ContestOnlyAsync(PlanningRun run, CommandRunner runner) =>
        runner.RunAsync(new StatePlanner(run, run.IndexOf(runner.Cell)).PlanNewContests(), run.Troubles);
}
