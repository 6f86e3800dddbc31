namespace PtsLdap.Sync.Following;

/// <summary>
/// Decides which entries depart. An entry departs when its directory entry is gone, disabled or no longer matches
/// the filter. It keeps its id.
/// </summary>
internal sealed class DeparturePlanner(PlanningRun run, EntryIndex index)
{
    /// <summary>Gives the entries that depart now, and notes in the run those whose departure is held.</summary>
    public HashSet<EntryId> Plan() => [.. Departing(EntryKind.User), .. Departing(EntryKind.Group)];

    private List<EntryId> Departing(EntryKind kind)
    {
        var present = index
            .Linked.Where(linked => linked.Entry.Kind() == kind && linked.Link.Departed is null)
            .ToList();
        var gone = present.Where(linked => index.WantedFor(linked) is null).Select(linked => linked.Entry).ToList();
        var departing = run.Removals.Pass(
            gone,
            entry => $"- {kind.Word()} {entry.Name} departs",
            count => HoldReasonFor(kind, count, present.Count)
        );
        run.HeldDepartures.UnionWith(gone.Except(departing).Select(entry => entry.Id));
        return [.. departing.Select(entry => entry.Id)];
    }

    private string? HoldReasonFor(EntryKind kind, int departing, int total)
    {
        if (!run.Mirror.Entries.Values.Any(source => source.Kind == kind))
        {
            return $"the directory gave no {kind.Word()} at all";
        }

        return run.Safeguards.HoldReasonForEntries(kind, departing, total);
    }
}
