namespace PtsLdap.Sync.Following;

/// <summary>
/// Decides which entries depart. An entry departs when its directory entry is gone, disabled or no longer matches
/// the filter. It keeps its id.
/// </summary>
internal sealed class DeparturePlanner(PlanningRun run, EntryIndex index, ReloadedDirectory reloaded)
{
    private const string ReloadReason =
        "the directory seems to have been loaded again, with new UUIDs. "
        + "If so, do not approve this, but run 'ptsldap sync relink'";

    /// <summary>Gives the entries that depart now, and notes in the run those whose departure is held.</summary>
    public HashSet<EntryId> Plan() => [.. Departing(EntryKind.User), .. Departing(EntryKind.Group)];

    private static string LineOf(LinkedEntry linked) => $"- {linked.Entry.Label()} departs";

    private List<EntryId> Departing(EntryKind kind)
    {
        var present = index
            .Linked.Where(linked => linked.Entry.Kind() == kind && linked.Link.Departed is null)
            .ToList();
        var gone = present.Where(linked => !index.IsWanted(linked)).ToList();
        var copied = gone.Where(HasWantedCopy).ToList();
        var others = gone.Where(linked => !HasWantedCopy(linked)).ToList();
        List<LinkedEntry> departing =
        [
            .. run.Removals.PassOnlyApproved(RemovalKind.Departure, copied, LineOf, ReloadReason),
            .. run.Removals.Pass(RemovalKind.Departure, others, LineOf, count =>
                HoldReasonFor(kind, count, present.Count)
            ),
        ];
        var ids = departing.Select(linked => linked.Entry.Id).ToList();
        run.HeldDepartures.UnionWith(gone.Select(linked => linked.Entry.Id).Except(ids));
        return ids;
    }

    private bool HasWantedCopy(LinkedEntry linked) => reloaded.RecordedCopyOf(linked) is { IsWanted: true };

    private string? HoldReasonFor(EntryKind kind, int departing, int total)
    {
        if (!run.Mirror.Followed.Any(source => source.Kind == kind))
        {
            return $"the directory gave no {kind.Word()} at all";
        }

        return run.Safeguards.HoldReasonForEntries(kind, departing, total);
    }
}
