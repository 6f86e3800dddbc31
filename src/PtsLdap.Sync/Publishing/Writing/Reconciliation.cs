using PtsLdap.Sync.Ldap.Replication;
using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Planning;
using PtsLdap.Sync.Publishing.Runs;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Publishing.Writing;

/// <summary>
/// Carries out one planned run, and stores the new position. It works in rounds: the entries that the directory
/// refused in one round, or may have rewritten, are read again and planned again for the next.
/// </summary>
internal sealed class Reconciliation(
    SyncStore store,
    Subscription subscription,
    LdapSession session,
    RunRecord run,
    PublishedPosition position,
    UnresolvedEntries unresolved
)
{
    private const int MaxRounds = 3;

    // These entries will still be unfinished when the run ends. Until then, Position also has all that were begun.
    private ImmutableHashSet<EntryKey> _unfinishedAtEnd = position.Unfinished;

    /// <summary>The position that has been reached. It is also valid after the run has thrown.</summary>
    public PublishedPosition Position { get; private set; } = position;

    /// <summary>What the completed rounds have left. It is also valid after the run has thrown.</summary>
    public UnresolvedEntries Unresolved { get; private set; } = unresolved;

    /// <summary>The run's claims, once they are stored.</summary>
    public NameClaims? Claims { get; private set; }

    /// <summary>Whether entries are now wanted under other names than the run has planned with.</summary>
    public bool HasLearntNames { get; private set; }

    /// <param name="fingerprint">The fingerprint of the settings under which the run was planned.</param>
    public async Task RunAsync(PlannedRun planned, string fingerprint)
    {
        // A full run has seen all removals, so its plan alone decides whether there is a hold.
        if (run.Full)
        {
            Unresolved = Unresolved with { HoldReason = planned.Plan.HoldReason };
        }

        if (Position.Snapshot?.Version is { } published && published < planned.Snapshot.Version)
        {
            run.IncludeRows(after: published, through: planned.Snapshot.Version);
        }

        // No application can see a name before the store knows whose it is.
        Claims = await planned.Comparer.Now.Claims.SaveAsync(store.KeyValues);
        await WriteRoundsAsync(planned);
        Unresolved = Unresolved.WithHeldRemovalsOf(planned.PlanIfPeopleAreGone);
        await AdvancePositionAsync(planned, fingerprint);
    }

    /// <summary>
    /// Whether a step is meant to correct every difference of its entry. Only such an entry may be marked as
    /// unfinished, because a later run takes every difference of an unfinished entry as requested.
    /// </summary>
    private static bool CorrectsEverything(PlanStep step) => step.Held.Count == 0 && step.ReportedOnly.Count == 0;

    private async Task WriteRoundsAsync(PlannedRun planned)
    {
        var round = planned;
        for (var number = 1; ; number++)
        {
            var results = await WriteRoundAsync(round);
            var toReadAgain = EntriesToReadAgain.Find(round.Found, round.Plan, results);
            var onlyRepeatedRefusals = number > 1 && results.Refused.Count == toReadAgain.Count;
            if (toReadAgain.Count == 0 || onlyRepeatedRefusals || number == MaxRounds)
            {
                return;
            }

            round = PlanNextRound(round, toReadAgain);
        }
    }

    private async Task<WriteResults> WriteRoundAsync(PlannedRun round)
    {
        var plan = round.Plan;
        await DriftAudit.RecordAsync(store.Writer, plan, Unresolved);
        await MarkAsUnfinishedAsync(plan);

        var results = PlanWriter.Write(plan, round.Comparer.Now.Layout, session.Write, run);

        Unresolved = Unresolved.After(round.Keys, plan, results);
        await LearnTakenNamesAsync(plan, results);
        var failedSteps = plan.Steps.Where(step => step.IsBlocked || results.Refused.ContainsKey(step.Key));
        var stillUnfinished = failedSteps.Where(CorrectsEverything).Select(step => step.Key);
        _unfinishedAtEnd = _unfinishedAtEnd.Except(round.Keys).Union(stillUnfinished);
        return results;
    }

    private async Task LearnTakenNamesAsync(PublishPlan plan, WriteResults results)
    {
        var names = TakenNames.Find(session, plan, results).Except(Position.TakenNames).ToDictionary();
        if (names.Count > 0)
        {
            Position = await Position.AddTakenNamesAsync(names, store.KeyValues);
            HasLearntNames = true;
        }
    }

    /// <summary>
    /// Stores which entries are about to be written, so that after a crash a half-made change is not taken for drift.
    /// </summary>
    private async Task MarkAsUnfinishedAsync(PublishPlan plan)
    {
        var stepsWithWork = plan.Steps.Where(step => step.Due.Count > 0 || step.IsBlocked);
        var unfinished = Position.Unfinished.Union(stepsWithWork.Where(CorrectsEverything).Select(step => step.Key));
        if (unfinished.Count == Position.Unfinished.Count)
        {
            return;
        }

        Position = Position with { Unfinished = unfinished, HoldReason = plan.HoldReason ?? Position.HoldReason };
        await Position.SaveAsync(store.KeyValues, movedUsers: []);
    }

    private PlannedRun PlanNextRound(PlannedRun previous, Dictionary<EntryKey, Dn?> lastSeenDns)
    {
        HashSet<EntryKey> keys = [.. lastSeenDns.Keys];
        var comparer = previous.Comparer.Within(scope: null).WithUnfinished(Position.Unfinished);
        var found = ReadAgain(comparer.Now, lastSeenDns);
        found.VacatedDns.UnionWith(previous.Found.VacatedDns);
        var constraints = previous.Constraints with
        {
            HoldReason = Unresolved.HoldReason ?? previous.PlanIfPeopleAreGone?.HoldReason,
            AwaitedDns = Unresolved.AwaitedDnsOutside(keys),
        };
        var plan = PublishPlanner.Plan(comparer, found, keys, constraints);
        return previous with
        {
            Comparer = comparer,
            Found = found,
            Keys = keys,
            Constraints = constraints,
            Plan = plan,
        };
    }

    private FoundEntries ReadAgain(WantedEntries wanted, Dictionary<EntryKey, Dn?> lastSeenDns)
    {
        if (lastSeenDns.Count > FoundEntries.MaxSingleReads)
        {
            return FoundEntries.ReadAll(session, wanted, run);
        }

        var dns = new List<Dn?>();
        foreach (var (key, lastSeenDn) in lastSeenDns)
        {
            dns.Add(lastSeenDn);
            dns.Add(wanted.DnOf(key));
        }

        return FoundEntries.ReadAt(session, wanted.Layout, dns, withoutMembers: []);
    }

    private async Task AdvancePositionAsync(PlannedRun planned, string fingerprint)
    {
        // Only a full run can show that the whole directory matches, and it does not match while removals are held.
        var matchedFingerprint = run.Full ? fingerprint : Position.MatchedFingerprint;
        if (Unresolved.HoldReason is not null)
        {
            matchedFingerprint = null;
        }

        var next = Position with
        {
            Snapshot = planned.Snapshot,
            People = planned.People,
            Claims = Claims ?? Position.Claims,
            MatchedFingerprint = matchedFingerprint,
            Unfinished = _unfinishedAtEnd,
            HoldReason = Unresolved.HoldReason,
        };
        var needsSaving = planned.Keys.Count > 0 || run.Full || planned.MovedUsers.Count > 0;
        if (needsSaving)
        {
            next = next with { Written = PositionReader.Read(session, [planned.Comparer.Now.Layout.Base]) };
            await next.SaveAsync(store.KeyValues, planned.MovedUsers);
            subscription.Reached = planned.Snapshot.Version;
        }

        Position = next;
    }
}
