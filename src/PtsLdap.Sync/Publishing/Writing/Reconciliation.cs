namespace PtsLdap.Sync.Publishing;

/// <summary>What one run has read, and its plan.</summary>
/// <param name="MovedUsers">The users whose place is another than in the baseline.</param>
internal sealed record PlannedRun(
    Snapshot Snapshot,
    PersonDns People,
    IReadOnlyList<EntryId> MovedUsers,
    EntryComparer Comparer,
    FoundEntries Found,
    HashSet<EntryKey> Keys,
    PlanConstraints Constraints,
    PublishPlan Plan
)
{
    /// <summary>The plan that would follow if vanished people were believed gone, where that is held.</summary>
    public PublishPlan? PlanIfPeopleAreGone { get; init; }
}

/// <summary>Carries out a run's plan. What the directory refuses, or may have rewritten, is read again and planned again.</summary>
internal sealed class Reconciliation(
    CellStore store,
    LdapSession session,
    RunRecord run,
    PublishedPosition baseline,
    UnresolvedEntries backlog
)
{
    private const int MaxRounds = 3;
    private const int MaxDriftRows = 1_000;
    private const int MaxDriftLines = 20;

    private static readonly System.Diagnostics.Metrics.Counter<long> Drift = Instruments.Meter.CreateCounter<long>(
        "ptsldap.sync.drift",
        description: "Published entries that were found edited in the directory."
    );

    public PublishedPosition Position { get; private set; } = baseline;

    public UnresolvedEntries Unresolved { get; private set; } = backlog;

    public async Task RunAsync(PlannedRun work, string fingerprint)
    {
        var (comparison, survey, slots, plan) = (work.Comparer, work.Found, work.Keys, work.Plan);
        var layout = comparison.Now.Layout;
        var (wrote, unfinished) = (false, Position.Unfinished);
        Unresolved = run.Full ? Unresolved with { HoldReason = plan.HoldReason } : Unresolved;
        for (var round = 1; ; round++)
        {
            await ReportDriftAsync(plan);
            wrote |= await BeginAsync(plan);
            var done = PlanWriter.Write(plan, layout, session.Write, run);
            Unresolved = Unresolved.After(slots, plan, done);
            unfinished = unfinished
                .Except(slots)
                .Union(
                    plan.Steps.Where(step => IsWhole(step) && (step.IsBlocked || done.Refused.ContainsKey(step.Key)))
                        .Select(step => step.Key)
                );

            var places = ToReadAgain(survey, plan, done);
            if (places.Count == 0 || round == MaxRounds || (round > 1 && done.Refused.Count == places.Count))
            {
                break;
            }

            slots = [.. places.Keys];
            survey =
                slots.Count > Publisher.MaxPartial
                    ? FoundEntries.ReadAll(session, layout, work.People, run)
                    : FoundEntries.ReadAt(
                        session,
                        layout,
                        places.SelectMany(place => new[] { place.Value, comparison.Now.DnOf(place.Key) })
                    );
            comparison = comparison.WithUnfinished(Position.Unfinished);
            plan = PublishPlanner.Plan(
                comparison,
                survey,
                slots,
                work.Constraints with
                {
                    HoldReason = Unresolved.HoldReason ?? work.PlanIfPeopleAreGone?.HoldReason,
                    AwaitedDns = Unresolved.AwaitedDnsOutside(slots),
                }
            );
        }

        Unresolved = Unresolved.WithHeldRemovalsOf(work.PlanIfPeopleAreGone);
        var settled =
            Unresolved.HoldReason is not null ? null
            : run.Full ? fingerprint
            : Position.MatchedFingerprint;
        var next = new PublishedPosition(work.Snapshot, work.People, settled, unfinished)
        {
            HoldReason = Unresolved.HoldReason,
        };
        if (wrote || run.Full || work.MovedUsers.Count > 0)
        {
            await next.SaveAsync(store.Memos, work.MovedUsers);
        }

        Position = next;
    }

    /// <summary>Whether all of an entry's differences are to be mended. Only then may a later run take them all as asked for.</summary>
    private static bool IsWhole(PlanStep step) => step.Held.Count == 0 && step.ReportedOnly.Count == 0;

    private static Dictionary<EntryKey, Dn?> ToReadAgain(FoundEntries survey, PublishPlan plan, WriteResults done)
    {
        var late = plan
            .Steps.Where(step => step.TakesDn && done.Refused.ContainsKey(step.Key))
            .Select(step => step.Wanted?.Dn)
            .OfType<LdapValue>()
            .ToHashSet();
        var slots = done
            .Refused.Keys.Concat(
                done.FreedDns.Count == 0
                    ? []
                    : survey
                        .Entries.Where(listing => listing.Values.Any(done.FreedDns.Contains))
                        .Select(listing => listing.Key)
            )
            .Concat(
                late.Count == 0
                    ? []
                    : plan.Steps.Where(step => step.Wanted?.Values.Any(late.Contains) == true).Select(step => step.Key)
            );
        var found = plan.Steps.ToDictionary(step => step.Key, step => step.Found);
        return slots
            .Distinct()
            .ToDictionary(
                slot => slot,
                slot =>
                    done.NewDns.GetValueOrDefault(slot)
                    ?? (found.TryGetValue(slot, out var listing) ? listing : survey[slot][0])?.Dn
            );
    }

    /// <summary>Notes which entries are about to be written, so that after a crash a half-made change is not taken for drift.</summary>
    private async Task<bool> BeginAsync(PublishPlan plan)
    {
        var begun = Position.Unfinished.Union(
            plan.Steps.Where(step => IsWhole(step) && (step.Due.Count > 0 || step.IsBlocked)).Select(step => step.Key)
        );
        if (begun.Count > Position.Unfinished.Count)
        {
            await (
                Position = Position with { Unfinished = begun, HoldReason = plan.HoldReason ?? Position.HoldReason }
            ).SaveAsync(store.Memos, []);
        }

        return plan.Steps.Count > 0;
    }

    private async Task ReportDriftAsync(PublishPlan plan)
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

    private Remark? RemarkOn(PlanStep step)
    {
        var reported = Unresolved.ByKey.GetValueOrDefault(step.Key)?.AuditedDrift;
        var drift = step
            .Drift.Select(difference => difference.ToString())
            .Where(line => reported?.Contains(line) != true)
            .ToList();
        return drift.Count == 0
            ? null
            : new Remark(
                JournalEvent.DirectoryDrift,
                new Party(step.Key.Id.Value, EntryName.TryParse(step.Name)?.ToString()),
                After: new
                {
                    Dn = (step.Found ?? step.Wanted)?.Dn.Text,
                    Response = step.Held.Count > 0 ? "held"
                    : step.ReportedOnly.Count > 0 ? "left"
                    : "undone",
                    Edits = drift.Count,
                    Undo = drift.Take(MaxDriftLines),
                }
            );
    }
}
