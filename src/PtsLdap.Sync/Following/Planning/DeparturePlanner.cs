using PtsLdap.Sync.Following.Scoping;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>
/// Decides which entries have departed, and why. That holds for every user whom the directory knows, followed or not.
/// </summary>
/// <remarks>
/// Many entries may seem to vanish by a fault, so a safeguard may hold those. It never holds someone whom the directory
/// says is disabled.
/// </remarks>
internal sealed class DeparturePlanner(PlanningRun run, EntryIndex index, ReloadedDirectory reloaded)
{
    private const string ReloadReason =
        "the directory seems to have been loaded again, with new UUIDs. "
        + "If so, do not approve this, but run 'ptsldap sync relink'";

    /// <summary>Notes in the run the entries whose departure waits for approval.</summary>
    public void HoldVanished(List<LinkedEntry> entries)
    {
        foreach (var ofKind in entries.Where(HasMoreToLose).GroupBy(linked => linked.Entry.Kind()))
        {
            var vanished = ofKind.Where(HasVanished).ToList();
            var copied = vanished.Where(HasWantedCopy).ToList();
            var others = vanished.Where(linked => !HasWantedCopy(linked)).ToList();
            List<LinkedEntry> passed =
            [
                .. run.Removals.PassOnlyApproved(RemovalKind.Departure, copied, LineOf, ReloadReason),
                .. run.Removals.Pass(RemovalKind.Departure, others, LineOf, count => HoldReasonFor(ofKind.Key, count)),
            ];
            run.HeldDepartures.UnionWith(vanished.Except(passed).Select(linked => linked.Entry.Id));
        }
    }

    /// <summary>The link with the departure that it should record, if any.</summary>
    public DirectoryLink WithDeparture(LinkedEntry linked)
    {
        var link = linked.Link;
        var cause = CauseOf(linked);
        var mayGiveRights = link.Departed is not null && cause is (null or DepartureCause.LeftFilter);
        var isCertain = run.MayGrant && index.SourceOf(linked) is not { MayBeDisabled: true };
        if (run.HeldDepartures.Contains(linked.Entry.Id) || (mayGiveRights && !isCertain))
        {
            return link;
        }

        var since = link.Departed ?? run.Now;
        return link with { Departed = cause is null ? null : since, DepartureCause = cause };
    }

    private static string LineOf(LinkedEntry linked) => $"- {linked.Entry.Label()} departs";

    /// <summary>Gives null if the entry is there as it should be.</summary>
    private DepartureCause? CauseOf(LinkedEntry linked)
    {
        if (linked.Link.IsToNobody || linked.Link.Filter is not null)
        {
            return null;
        }

        if (index.SourceOf(linked) is not { } source)
        {
            return DepartureCause.Gone;
        }

        if (source.IsDisabled)
        {
            return DepartureCause.Disabled;
        }

        if (source.IsFollowed || !linked.ShouldBeInFilter)
        {
            return null;
        }

        if (source.MayBeFollowed)
        {
            return linked.Link.Departed is null ? null : DepartureCause.LeftFilter;
        }

        return source.Dn.IsWithin(run.Mirror.UsersBase) ? DepartureCause.LeftFilter : DepartureCause.Gone;
    }

    private bool HasMoreToLose(LinkedEntry linked)
    {
        var isSpared = linked.Link.DepartureCause == DepartureCause.LeftFilter && !run.Policy.SuspendDeparted;
        return linked.Link.Departed is null || isSpared;
    }

    private bool HasVanished(LinkedEntry linked)
    {
        var cause = CauseOf(linked);
        return cause is (DepartureCause.Gone or DepartureCause.LeftFilter) && cause != linked.Link.DepartureCause;
    }

    private bool HasWantedCopy(LinkedEntry linked) =>
        reloaded.RecordedCopyOf(linked) is { IsDisabled: false } copy && (copy.IsFollowed || !linked.ShouldBeInFilter);

    private string? HoldReasonFor(EntryKind kind, int departing)
    {
        var inQuickSuccession = run.RecentDepartures.Add(kind, departing, run.Now);
        if (!run.Mirror.OfKind(kind).Values.Any(source => source.IsFollowed))
        {
            return $"the directory gave no {kind.Word()} at all";
        }

        return run.Safeguards.HoldReasonForEntries(kind, departing, () => CountAtStake(kind))
            ?? run.Safeguards.HoldReasonForEntries(kind, inQuickSuccession, total: () => int.MaxValue);
    }

    /// <summary>How many entries of the whole cell could still depart.</summary>
    private int CountAtStake(EntryKind kind)
    {
        var all = new EntryIndex(index.Cell, run.Mirror, run.Settings, PlanScope.Whole).LinkedOrMatched;
        var ofKind = all.Where(linked =>
            linked.Entry.Kind() == kind && (kind == EntryKind.User || linked.Entry.Link is not null)
        );
        return ofKind.Count(linked => HasMoreToLose(linked) && index.PersonOf(linked) is null);
    }
}
