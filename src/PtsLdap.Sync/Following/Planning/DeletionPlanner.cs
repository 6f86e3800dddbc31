namespace PtsLdap.Sync.Following.Planning;

/// <summary>Plans the deletion of entries that have been departed for longer than the grace.</summary>
internal sealed class DeletionPlanner(PlanningRun run, EntryIndex index)
{
    private readonly AdministratorGuard _guard = new(index, run.Policy, run.Settings);

    public List<PlannedCommand> Plan() =>
        run.Settings.DeleteDeparted ? [.. PlanKind(EntryKind.User), .. PlanKind(EntryKind.Group)] : [];

    private static string LineOf(Entry entry) => $"- {entry.Label()} is deleted";

    private IEnumerable<PlannedCommand> PlanKind(EntryKind kind)
    {
        var linkedOfKind = index.Linked.Where(linked => linked.Entry.Kind() == kind).ToList();
        var deletable = new List<Entry>();
        foreach (var linked in linkedOfKind.Where(IsDue))
        {
            if (_guard.CheckDeleting(linked) is { } refusal)
            {
                run.ReportConflict(
                    linked.Entry.Name.ToString(),
                    linked.Link.Dn,
                    $"It is not deleted. {refusal.Reason}"
                );
            }
            else
            {
                deletable.Add(linked.Entry);
            }
        }

        var passed = run.Removals.Pass(RemovalKind.Deletion, deletable, LineOf, count =>
            run.Safeguards.HoldReasonForEntries(kind, count, () =>
                index.Cell.Entries.Count(entry => entry.Kind() == kind && entry.Link is not null)
            )
        );
        return passed.Select(entry => PlannedCommand.Delete(entry, LineOf(entry)));
    }

    /// <summary>Only what departed in an earlier run is due, so the status has listed its orphans by then.</summary>
    private bool IsDue(LinkedEntry linked)
    {
        var mayReturn = index.IsWanted(linked) || linked.Link.ReloadedUuid is not null;
        return !mayReturn && linked.Link.Departed is { } since && run.Now - since >= run.Settings.Grace;
    }
}
