using PtsLdap.Sync.Checks;
using PtsLdap.Sync.Following.Reading;
using PtsLdap.Sync.Ldap.Connecting;

namespace PtsLdap.Sync;

/// <summary>
/// The checks of the directory that <c>ptsldap doctor</c> makes. On each server it tries everything that the sync will
/// need. The group with which it tests writing is removed again.
/// </summary>
public static class DirectoryCheckup
{
    public static IEnumerable<Finding> Run(DirectorySettings settings, CancellationToken cancellation) =>
        Run(settings, cell: null, new AppliedPosition(Position: null), cancellation);

    /// <summary>Also compares the servers with what a store has followed.</summary>
    /// <param name="cell">The cell that the store holds.</param>
    public static IEnumerable<Finding> Run(
        DirectorySettings settings,
        Database database,
        Cell cell,
        CancellationToken cancellation
    ) => Run(settings, cell, AppliedPosition.Load(database.ReadValues), cancellation);

    private static IEnumerable<Finding> Run(
        DirectorySettings settings,
        Cell? cell,
        AppliedPosition applied,
        CancellationToken cancellation
    )
    {
        var findings = CheckServers(settings, cell, applied, cancellation);
        if (settings.Publish is not { HasOwnAccount: true })
        {
            return findings;
        }

        var own = settings.ForPublishing();
        var ofPublishing = CheckServers(own, cell, applied, cancellation)
            .Select(finding =>
                finding with
                {
                    Check = $"publishing {finding.Check}",
                    Detail = own.WithOwnKeys(finding.Detail),
                }
            );
        return findings.Concat(ofPublishing);
    }

    private static IEnumerable<Finding> CheckServers(
        DirectorySettings settings,
        Cell? cell,
        AppliedPosition applied,
        CancellationToken cancellation
    )
    {
        var account = new ServiceAccount(settings, TimeProvider.System, () => cell);
        var checkups = settings
            .Servers.Select(server => new ServerCheckup(account, server, applied, cell ?? Cell.Initial, cancellation))
            .ToList();
        foreach (var finding in checkups.SelectMany(checkup => checkup.Run()))
        {
            yield return finding;
        }

        var working = checkups.FindAll(checkup => checkup.HasBound);
        if (working.Count > 0 && working.TrueForAll(checkup => checkup.IsReadOnly))
        {
            yield return Finding.Failure(
                "directory write access",
                "No server that answers takes changes. Add one that does to Directory.Url."
            );
        }

        if (working.Count > 0 && working.TrueForAll(checkup => checkup.LacksFollowedChanges))
        {
            yield return Finding.Failure(
                "directory followed changes",
                "No server that answers is known to have every change that the cell has already followed. "
                    + "So following adds no users, groups or members. Check the replication between the servers."
            );
        }

        if (working.Count > 1)
        {
            yield return ReplicationCheck.Run(account, [.. working.Select(checkup => checkup.Server)], cancellation);
        }
    }
}
