namespace PtsLdap.Sync.Publishing;

/// <summary>Decides, from what is wanted and what was found, what to write, to hold and to leave. It does no I/O.</summary>
internal static class PublishPlanner
{
    public static PublishPlan Plan(
        EntryComparer comparison,
        FoundEntries survey,
        IEnumerable<EntryKey> slots,
        PlanConstraints limits
    )
    {
        var layout = comparison.Now.Layout;
        var steps = slots
            .Select(slot => StepFor(slot, comparison, survey))
            .OfType<PlanStep>()
            .OrderBy(step => step.Key.Kind)
            .ToList();
        if (layout.Settings.Drift == DriftResponse.Report)
        {
            steps.ForEach(step =>
                step.Put(step.ReportedOnly, difference =>
                    difference.Cause == Cause.Drift && !Guards(difference, step.Key, layout)
                )
            );
        }

        var objection = HoldRemovals(steps, limits);
        BlockOccupied(steps, survey);
        return new PublishPlan(
            steps,
            objection,
            steps.Select(step => step.AwaitedDn).OfType<LdapValue>().Concat(limits.AwaitedDns).ToHashSet()
        );
    }

    /// <summary>Without its marker an entry would be lost, and with a wrong audience it would leak: these are mended whatever the setting.</summary>
    private static bool Guards(Difference difference, EntryKey slot, DirectoryLayout layout) =>
        difference.Attribute == DirectoryLayout.AudienceAttribute
        || difference.Attribute
            == (
                slot.Kind == PublishedKind.PosixGroup
                    ? DirectoryLayout.DescriptionAttribute
                    : layout.Dialect.MarkerAttribute
            );

    private static PlanStep? StepFor(EntryKey slot, EntryComparer comparison, FoundEntries survey)
    {
        var (wanted, candidates) = (WithoutStrangers(comparison.Now.EntryOf(slot), survey.UnmanagedDns), survey[slot]);
        var found =
            candidates.Count < 2
                ? candidates.SingleOrDefault()
                : candidates
                    .OrderByDescending(listing =>
                        (listing.Dn == comparison.Before?.DnOf(slot), listing.Dn == wanted?.Dn)
                    )
                    .First();
        var differences = comparison.Of(slot, found, wanted);
        if (differences.Count == 0 && candidates.Count < 2)
        {
            return null;
        }

        var name = (comparison.Now.Cell.Find(slot.Id) ?? comparison.Before?.Cell.Find(slot.Id))?.Name.ToString()
            ?? found?.Dn.RdnValue
            ?? "";
        var step = new PlanStep(slot, name, found, wanted, differences);
        step.Conflicts.AddRange(
            candidates
                .Where(copy => !ReferenceEquals(copy, found))
                .Select(copy => new Trouble(
                    TroubleKind.Conflict,
                    name,
                    copy.Dn.Text,
                    $"This is a copy of {found?.Dn}, with the same AFS id. Delete it, or remove the id from it."
                ))
        );
        return step;
    }

    /// <summary>Where someone else's entry has a group's DN, naming that DN would hand the stranger the group's rights.</summary>
    private static PublishedEntry? WithoutStrangers(PublishedEntry? wanted, HashSet<LdapValue> strangers) =>
        wanted is null || !wanted.Values.Any(strangers.Contains)
            ? wanted
            : wanted with
            {
                Fields =
                [
                    .. wanted.Fields.Select(values => values.Where(value => !strangers.Contains(value)).ToArray()),
                ],
                Members = wanted.Members.Where(member => !strangers.Contains(member)).ToHashSet(),
            };

    private static string? HoldRemovals(List<PlanStep> steps, PlanConstraints limits)
    {
        var removals = steps.SelectMany(step => step.Due).Where(IsDoubtful).ToList();
        var weight = new GroupTotals(
            removals.Sum(removal => removal.Removed.Groups),
            removals.Sum(removal => removal.Removed.Members)
        );
        var objection =
            removals.Count == 0 ? null : limits.Safeguards.HoldReason(weight, limits.Total) ?? limits.HoldReason;
        if (objection is not null)
        {
            steps.ForEach(step => step.Put(step.Held, IsDoubtful));
        }

        return objection;

        bool IsDoubtful(Difference difference) =>
            difference.NeedsSafeguard
            && (limits.Approved.Count == 0 || !limits.Approved.Contains(difference.ToString()));
    }

    /// <summary>An entry that cannot move may in turn block another, so this goes on until nothing changes.</summary>
    private static void BlockOccupied(List<PlanStep> steps, FoundEntries survey)
    {
        for (var changed = steps.Any(step => step.TakesDn); changed; )
        {
            var staying = survey
                .Entries.Select(listing => listing.Dn)
                .Except(steps.Where(step => step.FreesDn).Select(step => step.Found?.Dn))
                .ToHashSet();
            changed = false;
            foreach (var step in steps.Where(step => step.TakesDn))
            {
                var why =
                    step.Wanted is null ? null
                    : survey.UnmanagedDns.Contains(step.Wanted.Dn)
                        ? "An entry that PtsLdap did not make has this DN. Rename or delete that entry, or rename the AFS one."
                    : !staying.Add(step.Wanted.Dn)
                        ? "Another published entry has this DN, and is not being moved. Settle that one first."
                    : null;
                if (why is not null)
                {
                    step.Block(why);
                }

                changed |= why is not null;
            }
        }
    }
}
