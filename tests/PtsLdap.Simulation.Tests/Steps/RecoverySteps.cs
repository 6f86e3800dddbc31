using Microsoft.Extensions.DependencyInjection;
using PtsLdap.Features.Moving;
using PtsLdap.Features.Recovery;
using PtsLdap.Features.Upkeep;
using PtsLdap.Simulation.Tests.World;
using PtsLdap.Storage;

namespace PtsLdap.Simulation.Tests.Steps;

/// <summary>The store goes back in time, and an administrator deals with that.</summary>
/// <remarks>
/// A loss that nothing remembers cannot be mended, as docs/recovery.md says. So the store goes back only while some node
/// has seen all of it, and that node gets the time to look.
/// </remarks>
internal sealed class RecoverySteps(Site site, CellSteps cell)
{
    private static readonly TimeSpan TimeToNotice = TimeSpan.FromSeconds(2);

    // After an outage, the audit log waits for a second before it tries again.
    private static readonly TimeSpan TimeToAudit = TimeSpan.FromSeconds(1.2);

    private (Standby Copy, int Change)? _standby;
    private (byte[] File, int Change)? _backup;

    public void CopyToStandby()
    {
        site.Note("the standby falls behind from here");
        _standby = (site.Store.Copy(), site.Model.Changes);
    }

    public void FailOver()
    {
        if (_standby is null || PickWitness() is null)
        {
            return;
        }

        site.Disturb("fail over", GoBack);

        // This races with the node that notices.
        cell.CreateGroup();
        site.Time.Pass(TimeToNotice);
    }

    public void FailOverWhileNoNodeRuns()
    {
        // A change is safe from this only once it is in an audit log.
        site.Time.Pass(TimeToAudit);
        if (_standby is null || PickWitness() is not { } witness)
        {
            return;
        }
        site.Disturb("kill every node", () => site.Running.ToList().ForEach(node => node.Kill()));
        site.Disturb("fail over", GoBack);
        site.Disturb($"start {witness.Name}", witness.Start);
    }

    public void TakeBackup()
    {
        site.Note("take a backup");
        using var file = new MemoryStream();
        Backup.Write(site.Store.Open(TimeProvider.System), file);
        _backup = (file.ToArray(), site.Model.Changes);
    }

    /// <summary>As <c>ptsldap import --replace --audit</c> does, which keeps the removals.</summary>
    public void RestoreBackup()
    {
        if (_backup is not var (file, change) || PickWitness() is not { } node)
        {
            return;
        }

        var order = new ImportOrder("backup", Replace: true, Cells.Root, Report: _ => { })
        {
            Options = new RestoreOptions(node.Files) { AuditFolder = node.Files.AuditFolder },
            Policy = node.Store.Policy,
        };
        using var backup = new BackupReader(new MemoryStream(file));
        var importer = new Importer(site.Store.Open(node.Clock), node.Clock);
        site.Disturb($"restore the backup on {node.Name}", () =>
            site.Time.Run(() => Task.Run(() => importer.Restore(backup, order)))
        );
        site.Model.LoseAfter(change);
    }

    public void Replay() =>
        OnConnectedNode("replay", node => node.Part<LossRecovery>().ReplayAsync(new ReplayRequest(), Cells.Root));

    public void Acknowledge() =>
        OnConnectedNode("acknowledge", node => node.Part<LossRecovery>().AcknowledgeAsync(Cells.Root));

    /// <summary>It keeps no row for its age, so only the subscriptions hold any.</summary>
    public void Prune() => OnConnectedNode("prune the journal", async node =>
        {
            var settings = new StoreSettings { JournalRetention = TimeSpan.Zero };
            var retention = ActivatorUtilities.CreateInstance<Retention>(node.Part<IServiceProvider>(), settings);
            await retention.PruneAsync(CancellationToken.None);
        });

    /// <summary>Flushing keeps the journal for a file server that is yet to be listed, which takes up to a minute.</summary>
    public void WaitUntilPrunable() => site.Time.Pass(TimeSpan.FromSeconds(65));

    private void GoBack()
    {
        site.Store.FailOverTo(_standby!.Value.Copy);
        site.Model.LoseAfter(_standby.Value.Change);
    }

    private SimulatedNode? PickWitness() =>
        site.Pick(site.Connected.Where(node => node.Store.Current.Version == site.Store.Version));

    private void OnConnectedNode(string words, Func<SimulatedNode, Task> step)
    {
        if (site.Pick(site.Connected.Where(node => !node.Store.IsAway)) is { } node)
        {
            site.Note($"{node.Name}: {words}");
            site.TryAsOperator(() => step(node));
        }
    }
}
