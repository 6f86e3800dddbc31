namespace PtsLdap.Sync.Following;

/// <summary>Puts together the plans for users and groups, without their members. It does no I/O.</summary>
internal static class EntryPlanner
{
    public static List<PlannedCommand> Plan(PlanningRun run, Cell cell)
    {
        ReportEntriesWithoutUuid(run);
        var index = new EntryIndex(cell, run.Mirror, run.Settings);
        var guard = new AdministratorGuard(cell, run.Settings);

        var renames = new RenamePlanner(run, index, guard).Plan();
        var departing = new DeparturePlanner(run, index).Plan();
        var links = new LinkPlanner(run, index, renames, departing).Plan();
        var newEntries = new NewEntryPlanner(run, index, guard, renames).Plan();
        var deletions = new DeletionPlanner(run, index, guard).Plan();
        return [.. links, .. renames.ToCommands(), .. newEntries, .. deletions];
    }

    private static void ReportEntriesWithoutUuid(PlanningRun run)
    {
        foreach (var dn in run.Mirror.DnsWithoutUuid)
        {
            run.ReportConflict(
                dn.RdnValue,
                dn.Text,
                "Its entryUUID, nsUniqueId or objectGUID cannot be read, so it cannot be linked. "
                    + "Let the account read that, and check Directory.Kind."
            );
        }
    }
}
