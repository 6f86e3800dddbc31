using PtsLdap.Simulation.Tests.Steps;
using PtsLdap.Simulation.Tests.World;
using Xunit.Sdk;

namespace PtsLdap.Simulation.Tests;

/// <summary>
/// Runs whole servers through random steps. A seed fixes the draws. Threads that wake at the same moment still race, so
/// a failure may need a few runs to come again.
/// </summary>
public sealed class SimulationTests
{
    private const int StepsOfSeed = 25;
    private const int SeedsPerOpening = 25;

    // In 2195, one node gives old answers while the node that flushes cannot read the heartbeats.
    private const string UsualSeeds = "1-8,2195";

    [Fact]
    public void No_mix_of_faults_delays_or_undoes_a_removal_moves_an_id_or_looks_well()
    {
        Lab.Require();
        var ranges = Environment.GetEnvironmentVariable("PTSLDAP_SIMULATION_SEEDS") ?? UsualSeeds;
        using var surroundings = new Surroundings();

        var failures = ranges
            .Split(',')
            .SelectMany(SeedsOf)
            .Select(seed => FailureOf(seed, surroundings))
            .OfType<string>()
            .Take(10)
            .ToList();

        Assert.True(failures.Count == 0, string.Join("\n\n", failures));
    }

    private static IEnumerable<int> SeedsOf(string range)
    {
        var bounds = range.Split('-').Select(int.Parse).ToList();
        return Enumerable.Range(bounds[0], bounds[^1] - bounds[0] + 1);
    }

    private static string? FailureOf(int seed, Surroundings surroundings)
    {
        using var site = new Site(seed, surroundings);
        try
        {
            Simulate(site);
            return null;
        }
        catch (Exception fault)
        {
            return $"Seed {seed}: {(fault is XunitException ? fault.Message : fault)}\n{site.History}";
        }
    }

    private static void Simulate(Site site)
    {
        var cell = new CellSteps(site);
        var directory = new DirectorySteps(site);
        var faults = new FaultSteps(site);
        var recovery = new RecoverySteps(site, cell);
        var invariants = new Invariants(site);
        var crowd = new CrowdSteps(site, cell, invariants);

        // A new feature adds its steps here, each with its weight.
        (int Weight, Action Step)[] steps =
        [
            (1, cell.CreateUser),
            (3, cell.CreateGroup),
            (8, cell.AddMember),
            (4, cell.AddMemberWithEnd),
            (8, cell.RemoveMember),
            (2, cell.DeleteGroup),
            (2, cell.RestoreGroup),
            (2, directory.Hire),
            (1, directory.Delete),
            (2, directory.DisableOrEnable),
            (3, directory.JoinOrLeaveTeam),
            (2, faults.KillOrStart),
            (2, faults.Restart),
            (2, faults.PartitionOrRejoin),
            (1, faults.StopStore),
            (1, faults.StopDirectory),
            (1, faults.BlockFileServer),
            (1, faults.StepClock),
            (6, faults.MendEverything),
            (1, recovery.CopyToStandby),
            (2, recovery.FailOver),
            (1, recovery.FailOverWhileNoNodeRuns),
            (1, recovery.TakeBackup),
            (2, recovery.RestoreBackup),
            (2, recovery.Replay),
            (1, recovery.Acknowledge),
            (2, recovery.Prune),
            (3, PassSomeTime),
            (10, invariants.CheckCatchingUp),
        ];
        var weighted = steps.SelectMany(step => Enumerable.Repeat(step.Step, step.Weight)).ToList();
        Action[] beginning =
        [
            () => DirectorySteps.Teams.ToList().ForEach(site.Directory.AddTeam),
            directory.Hire,
            directory.Hire,
            directory.JoinOrLeaveTeam,
            faults.MendEverything,
            cell.CreateUser,
            cell.CreateUser,
            cell.CreateGroup,
            cell.CreateGroup,
            invariants.CheckCatchingUp,
            cell.AddMember,
            cell.AddMember,
            cell.AddMember,
            cell.AddMember,
            invariants.CheckHealthReturns,
            invariants.CheckCatchingUp,
            recovery.CopyToStandby,
            recovery.TakeBackup,
        ];
        // These orders of steps are too rare to come by chance, so some seeds go on with one.
        Action[][] openings =
        [
            [crowd.ChangeBesideFlood],
            [
                cell.AddMemberWithEnd,
                cell.AddMemberWithEnd,
                invariants.CheckCatchingUp,
                faults.StopStore,
                faults.RestartAll,
                PassLongestEnd,
                invariants.CheckCatchingUp,
            ],
            [
                directory.Hire,
                invariants.CheckCatchingUp,
                cell.RemoveMember,
                cell.CreateUser,
                recovery.WaitUntilPrunable,
                recovery.Prune,
                recovery.RestoreBackup,
                directory.DisableNewest,
                PassSomeTime,
                recovery.Replay,
                invariants.CheckCatchingUp,
            ],
        ];
        var opening = openings.ElementAtOrDefault(site.Seed % SeedsPerOpening - 1) ?? [];
        var middle = Enumerable.Range(0, StepsOfSeed).Select(_ => site.Pick(weighted)!).ToList();
        Action[] end = [faults.MendEverything, invariants.CheckCatchingUp, invariants.CheckHealthReturns];

        foreach (var step in beginning.Concat(opening).Concat(middle).Concat(end))
        {
            step();
            invariants.CheckAnswers();
        }

        void PassLongestEnd() => site.Time.Pass(CellSteps.LongestEnd);

        void PassSomeTime() => site.Time.Pass(TimeSpan.FromSeconds(site.Next(8)));
    }
}
