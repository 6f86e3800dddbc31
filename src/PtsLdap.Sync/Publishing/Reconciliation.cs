namespace PtsLdap.Sync.Publishing;

/// <summary>What one run has read, and its plan.</summary>
/// <param name="Moved">The users whose place is another than in the baseline.</param>
internal sealed record Work(
    Snapshot Snapshot,
    Census People,
    IReadOnlyList<EntryId> Moved,
    Comparison Comparison,
    Survey Survey,
    HashSet<Slot> Slots,
    Limits Limits,
    Plan Plan
)
{
    /// <summary>The plan that would follow if vanished people were believed gone, where that is held.</summary>
    public Plan? HeldPeople { get; init; }
}

/// <summary>Carries out a run's plan. What the directory refuses, or may have rewritten, is read again and planned again.</summary>
internal sealed class Reconciliation(
    CellStore store,
    LdapSession session,
    RunRecord run,
    Baseline baseline,
    Backlog backlog
)
{
    private const int MaxRounds = 3;
    private const int MaxDriftRows = 1_000;
    private const int MaxDriftLines = 20;

    private static readonly System.Diagnostics.Metrics.Counter<long> Drift = Instruments.Meter.CreateCounter<long>(
        "ptsldap.sync.drift",
        description: "Published entries that were found edited in the directory."
    );

    public Baseline Baseline { get; private set; } = baseline;

    public Backlog Backlog { get; private set; } = backlog;

    public async Task RunAsync(Work work, string fingerprint)
    {
        var (comparison, survey, slots, plan) = (work.Comparison, work.Survey, work.Slots, work.Plan);
        var layout = comparison.Now.Layout;
        var (wrote, unfinished) = (false, Baseline.Unfinished);
        Backlog = run.Full ? Backlog with { HoldReason = plan.HoldReason } : Backlog;
        for (var round = 1; ; round++)
        {
            await ReportDriftAsync(plan);
            wrote |= await BeginAsync(plan);
            var done = new Executor(layout, session.Write, run);
            done.Execute(plan);
            Backlog = Backlog.After(slots, plan, done);
            unfinished = unfinished
                .Except(slots)
                .Union(
                    plan.Steps.Where(step => IsWhole(step) && (step.IsBlocked || done.Refused.ContainsKey(step.Slot)))
                        .Select(step => step.Slot)
                );

            var places = ToReadAgain(survey, plan, done);
            if (places.Count == 0 || round == MaxRounds || (round > 1 && done.Refused.Count == places.Count))
            {
                break;
            }

            slots = [.. places.Keys];
            survey =
                slots.Count > Publisher.MaxPartial
                    ? Survey.OfAll(session, layout, work.People, run)
                    : Survey.At(
                        session,
                        layout,
                        places.SelectMany(place => new[] { place.Value, comparison.Now.DnOf(place.Key) })
                    );
            comparison = comparison.With(Baseline.Unfinished);
            plan = Planner.Plan(
                comparison,
                survey,
                slots,
                work.Limits with
                {
                    HoldReason = Backlog.HoldReason ?? work.HeldPeople?.HoldReason,
                    Taken = Backlog.VacanciesOutside(slots),
                }
            );
        }

        Backlog = Backlog.With(work.HeldPeople);
        var settled =
            Backlog.HoldReason is not null ? null
            : run.Full ? fingerprint
            : Baseline.SettledUnder;
        var next = new Baseline(work.Snapshot, work.People, settled, unfinished) { HoldReason = Backlog.HoldReason };
        if (wrote || run.Full || work.Moved.Count > 0)
        {
            await next.SaveAsync(store.Memos, work.Moved);
        }

        Baseline = next;
    }

    /// <summary>Whether all of an entry's differences are to be mended. Only then may a later run take them all as asked for.</summary>
    private static bool IsWhole(Step step) => step.Held.Count == 0 && step.Left.Count == 0;

    private static Dictionary<Slot, Dn?> ToReadAgain(Survey survey, Plan plan, Executor done)
    {
        var late = plan
            .Steps.Where(step => step.Takes && done.Refused.ContainsKey(step.Slot))
            .Select(step => step.Wanted?.Dn)
            .OfType<LdapValue>()
            .ToHashSet();
        var slots = done
            .Refused.Keys.Concat(
                done.Vacated.Count == 0
                    ? []
                    : survey
                        .Listings.Where(listing => listing.Values.Any(done.Vacated.Contains))
                        .Select(listing => listing.Slot)
            )
            .Concat(
                late.Count == 0
                    ? []
                    : plan.Steps.Where(step => step.Wanted?.Values.Any(late.Contains) == true).Select(step => step.Slot)
            );
        var found = plan.Steps.ToDictionary(step => step.Slot, step => step.Found);
        return slots
            .Distinct()
            .ToDictionary(
                slot => slot,
                slot =>
                    done.Places.GetValueOrDefault(slot)
                    ?? (found.TryGetValue(slot, out var listing) ? listing : survey[slot][0])?.Dn
            );
    }

    /// <summary>Notes which entries are about to be written, so that after a crash a half-made change is not taken for drift.</summary>
    private async Task<bool> BeginAsync(Plan plan)
    {
        var begun = Baseline.Unfinished.Union(
            plan.Steps.Where(step => IsWhole(step) && (step.Due.Count > 0 || step.IsBlocked)).Select(step => step.Slot)
        );
        if (begun.Count > Baseline.Unfinished.Count)
        {
            await (
                Baseline = Baseline with { Unfinished = begun, HoldReason = plan.HoldReason ?? Baseline.HoldReason }
            ).SaveAsync(store.Memos, []);
        }

        return plan.Steps.Count > 0;
    }

    private async Task ReportDriftAsync(Plan plan)
    {
        var remarks = plan.Steps.Select(RemarkOn).OfType<Remark>().ToList();
        Drift.Add(remarks.Count);
        if (remarks.Count > MaxDriftRows)
        {
            remarks =
            [
                .. remarks.Take(MaxDriftRows),
                new Remark(JournalEvent.DirectoryDrift, After: new { FurtherEntries = remarks.Count - MaxDriftRows }),
            ];
        }

        if (remarks.Count > 0 && await store.NoteAsync(remarks, Origin.Sync) is { } refusal)
        {
            throw new StoreException(store.Fault ?? refusal.Reason);
        }
    }

    private Remark? RemarkOn(Step step)
    {
        var reported = Backlog.Slots.GetValueOrDefault(step.Slot)?.Reported;
        var drift = step
            .Drift.Select(difference => difference.ToString())
            .Where(line => reported?.Contains(line) != true)
            .ToList();
        return drift.Count == 0
            ? null
            : new Remark(
                JournalEvent.DirectoryDrift,
                new Party(step.Slot.Id.Value, EntryName.TryParse(step.Name)?.ToString()),
                After: new
                {
                    Dn = (step.Found ?? step.Wanted)?.Dn.Text,
                    Response = step.Held.Count > 0 ? "held"
                    : step.Left.Count > 0 ? "left"
                    : "undone",
                    Edits = drift.Count,
                    Undo = drift.Take(MaxDriftLines),
                }
            );
    }
}
