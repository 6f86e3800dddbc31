namespace PtsLdap.Sync;

/// <summary>
/// The checks of the directory that <c>ptsldap doctor</c> makes. On each server it tries everything that the sync will
/// need. The group with which it tests writing is removed again.
/// </summary>
public static class DirectoryCheckup
{
    public static IEnumerable<Finding> Run(DirectorySettings settings, CancellationToken cancellation) =>
        Run(settings, cell: null, cancellation);

    /// <param name="cell">Null if there is no store yet.</param>
    public static IEnumerable<Finding> Run(DirectorySettings settings, Cell? cell, CancellationToken cancellation)
    {
        var account = new ServiceAccount(settings, TimeProvider.System, () => cell);
        var checkups = settings.Servers.Select(server => new ServerCheckup(account, server, cancellation)).ToList();
        foreach (var finding in checkups.SelectMany(checkup => checkup.Run()))
        {
            yield return finding;
        }

        var working = checkups.FindAll(checkup => checkup.HasBound);
        if (working.Count > 0 && working.TrueForAll(checkup => checkup.IsReadOnly))
        {
            yield return new Finding(
                "directory write access",
                Passed: false,
                "No server that answers takes changes. Add one that does to Directory.Url."
            );
        }

        if (working.Count > 1)
        {
            yield return ReplicationCheck.Run(account, [.. working.Select(checkup => checkup.Server)], cancellation);
        }
    }
}
