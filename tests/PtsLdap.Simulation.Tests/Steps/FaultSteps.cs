using PtsLdap.Simulation.Tests.World;

namespace PtsLdap.Simulation.Tests.Steps;

/// <summary>Kills, partitions, outages and wrong clocks, and their ends.</summary>
internal sealed class FaultSteps(Site site)
{
    public void KillOrStart()
    {
        var node = site.Pick(site.Nodes)!;
        if (node.IsRunning)
        {
            site.Disturb($"kill {node.Name}", node.Kill);
        }
        else
        {
            site.Disturb($"start {node.Name}", node.Start);
        }
    }

    public void Restart() => Restart([site.Pick(site.Nodes)!]);

    public void RestartAll() => Restart([.. site.Nodes]);

    public void PartitionOrRejoin()
    {
        var node = site.Pick(site.Nodes)!;
        site.Disturb($"{node.Name} {(node.IsCutOff ? "reaches" : "loses")} the store", () =>
            node.IsCutOff = !node.IsCutOff
        );
    }

    public void StopStore() =>
        site.Disturb("the store is away", () => site.Nodes.ToList().ForEach(node => node.IsCutOff = true));

    public void StopDirectory() => site.Disturb("the directory is away", () => site.Directory.Relay.IsCut = true);

    public void BlockFileServer() =>
        site.Disturb("the file server is blocked", () => site.FileServer.IsReachable = false);

    public void StepClock()
    {
        var node = site.Pick(site.Nodes)!;
        var error = TimeSpan.FromSeconds(site.Next(13) - 6);
        site.Disturb($"the clock of {node.Name} is off by {error.TotalSeconds} s", () => node.Clock.Error = error);
    }

    public void MendEverything()
    {
        var isWhole =
            site.Nodes.All(node => node.IsConnected) && site.FileServer.IsReachable && !site.Directory.Relay.IsCut;
        if (isWhole)
        {
            return;
        }

        site.Disturb("mend everything", () =>
        {
            site.Nodes.ToList().ForEach(node => node.IsCutOff = false);
            site.Directory.Relay.IsCut = false;
            site.FileServer.IsReachable = true;
            site.Nodes.Except(site.Running).ToList().ForEach(node => node.Start());
        });
    }

    private void Restart(List<SimulatedNode> nodes)
    {
        nodes.ForEach(node => site.Disturb($"stop {node.Name}", node.Stop));
        nodes.ForEach(node => site.Disturb($"start {node.Name}", node.Start));
    }
}
