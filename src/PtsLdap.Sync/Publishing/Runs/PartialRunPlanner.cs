using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Planning;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Publishing.Watching;
using PtsLdap.Sync.Publishing.Writing;

namespace PtsLdap.Sync.Publishing.Runs;

/// <summary>
/// Plans a partial run. It reads the journal from the published position, and then reads from the directory only the
/// entries that those changes can affect, that were edited or that a read-ahead found wrong, or that are due to be tried again.
/// </summary>
internal sealed class PartialRunPlanner(
    Journal journal,
    DirectorySettings settings,
    RunPlanners planners,
    RetryTimer retryTimer,
    KnownStamps stamps
)
{
    private const int MaxJournalRows = 20_000;

    /// <param name="readAhead">The result of a read-ahead that has ended since the last run, if there is one.</param>
    /// <param name="changedDns">The entries that have changed in the directory, perhaps by our own writes.</param>
    public PartialRun Plan(PublisherState state, Snapshot snapshot, ReadAheadResult? readAhead, HashSet<Dn> changedDns)
    {
        if (
            ReadJournal(state.Position, snapshot) is not { } changes
            || planners.Comparers.Before(state) is not { } published
        )
        {
            return PartialRun.NeedsFullRead;
        }

        var edited = new EditedEntries(planners, stamps, published).Among(changedDns);
        var differing = edited
            .Concat(readAhead?.DifferingEntries ?? [])
            .SelectMany(entry => entry.Value.DefaultIfEmpty(), (entry, dn) => (entry.Key, Dn: dn))
            .ToLookup(entry => entry.Key, entry => entry.Dn);
        var inputs = new Inputs(state, snapshot, changes, readAhead, differing, KeysToRetry(state, readAhead));
        var followedGroups = AffectedEntries.GroupsToLookUp(changes, published.Cell, snapshot.Cell);
        HashSet<EntryId> lookedUp =
        [
            .. AffectedEntries.UsersToLookUp(changes),
            .. followedGroups,
            .. readAhead?.MovedUsers ?? [],
        ];
        if (lookedUp.Count > FoundEntries.MaxSingleReads)
        {
            return PartialRun.NeedsFullRead;
        }

        // No person's DN is written before it has been looked up in this run. Where one has changed, so does the plan.
        var people = planners.People.Refresh(planners.Session, snapshot.Cell, state.Position.People, lookedUp);
        while (true)
        {
            var movedUsers = lookedUp.Where(user => people.HasChanged(user, state.Position.People)).ToList();
            if (PlanWith(inputs, people, movedUsers) is not PartialRun.Planned { Run: var run })
            {
                return PartialRun.NeedsFullRead;
            }

            var named = OutsideReferences.In(run.Plan, run.Comparer.Now, isOfInterest: _ => true);
            var users = named.Where(id => id.IsUser && !lookedUp.Contains(id)).ToHashSet();
            lookedUp.UnionWith(users);
            if (lookedUp.Count > FoundEntries.MaxSingleReads)
            {
                return PartialRun.NeedsFullRead;
            }

            people = planners.People.Refresh(planners.Session, snapshot.Cell, people, users);
            if (!users.Any(user => people.HasChanged(user, run.People)))
            {
                return Finish(run, state, followedGroups: named.Where(id => id.IsGroup));
            }
        }
    }

    /// <summary>A change to a name that collides can also change the cn of an entry that no change mentions.</summary>
    private static bool ChangesCollidingName(IReadOnlyList<Change> changes, WantedEntries before, WantedEntries now)
    {
        var changedEntries = changes.SelectMany(change => change.Entries);
        return changedEntries.Any(entry => before.Names.Collides(entry) || now.Names.Collides(entry));
    }

    /// <summary>Every DN at which an entry may be, and the DN at which it is wanted. Some of them are null.</summary>
    private static IEnumerable<Dn?> PossibleDnsOf(
        EntryKey key,
        WantedEntries before,
        WantedEntries now,
        UnresolvedEntries unresolved,
        ILookup<EntryKey, Dn?> differing
    )
    {
        var dnAfterLastRun = unresolved.ByKey.GetValueOrDefault(key)?.CurrentDn;
        return [.. differing[key], before.DnOf(key), now.DnOf(key), dnAfterLastRun];
    }

    /// <summary>
    /// Whether the read found another published entry than those it looked for, or missed one that was published.
    /// Someone may then have moved entries, and only a full read can find them.
    /// </summary>
    private static bool IsUnexpected(
        FoundEntries found,
        HashSet<EntryKey> keys,
        WantedEntries before,
        UnresolvedEntries unresolved
    )
    {
        var foundOtherEntry = found.Keys.Any(key => !keys.Contains(key));
        return foundOtherEntry || keys.Any(key => found[key].Count == 0 && WasPublished(key));

        bool WasPublished(EntryKey key) => before.DnOf(key) is not null && !unresolved.ByKey.ContainsKey(key);
    }

    private PartialRun PlanWith(Inputs inputs, PersonDns people, List<EntryId> movedUsers)
    {
        var (state, snapshot, changes, readAhead, differing, retriedKeys) = inputs;
        var comparer = planners.Comparers.Create(
            state,
            snapshot,
            people,
            AffectedEntries.ChangedIds(changes).Distinct()
        );
        if (comparer.Before is not { } before || ChangesCollidingName(changes, before, comparer.Now))
        {
            return PartialRun.NeedsFullRead;
        }

        var scope = movedUsers.Count == 0 ? ScopeOf(inputs, before, comparer.Now) : null;
        comparer = comparer.Within(scope);
        before = before.Within(scope);

        // An entry that is tried again may reach its DN this time, which affects the groups that should name it.
        var movedIds = movedUsers.Concat(retriedKeys.Select(key => key.Id));
        var keys = AffectedEntries.KeysOf(changes, movedIds, before, comparer.Now);
        keys.UnionWith(retriedKeys);
        keys.UnionWith(differing.Select(entry => entry.Key));

        if (keys.Count > FoundEntries.MaxSingleReads)
        {
            return PartialRun.NeedsFullRead;
        }

        var limitedKeys = keys.Where(key => scope is not null && scope.Limits(key)).ToList();
        var found = FoundEntries.ReadAt(
            planners.Session,
            planners.Layout,
            DnsOf(keys.Except(limitedKeys)),
            DnsOf(limitedKeys)
        );
        if (IsUnexpected(found, keys, before, state.Unresolved))
        {
            return PartialRun.NeedsFullRead;
        }

        limitedKeys.ForEach(key => found.AssumeMembers(key, before.MembersOf(key)));
        var constraints = ConstraintsFor(keys, state, readAhead);
        var plan = PublishPlanner.Plan(comparer, found, keys, constraints);
        return new PartialRun.Planned(
            new PlannedRun(snapshot, people, movedUsers, comparer, found, keys, constraints, plan)
        );

        IEnumerable<Dn?> DnsOf(IEnumerable<EntryKey> some) =>
            some.SelectMany(key => PossibleDnsOf(key, before, comparer.Now, state.Unresolved, differing));
    }

    /// <summary>Gives null unless the journal's changes are all that this run deals with.</summary>
    private MemberScope? ScopeOf(Inputs inputs, WantedEntries before, WantedEntries now)
    {
        var state = inputs.State;
        var hasOtherWork = inputs.ReadAhead is not null || inputs.RetriedKeys.Count > 0;
        if (hasOtherWork || !planners.Comparers.MatchedUnderCurrentSettings(state))
        {
            return null;
        }

        return MemberScope.Of(inputs.Changes, before, now, IsAsPublished);

        bool IsAsPublished(EntryKey key) =>
            !state.Unresolved.ByKey.ContainsKey(key)
            && !state.Position.Unfinished.Contains(key)
            && !inputs.Differing.Contains(key)
            && before.DnOf(key) is { } dn
            && stamps.IsUnchanged(dn, planners);
    }

    /// <param name="followedGroups">Those that the plan is about to name.</param>
    private PartialRun Finish(PlannedRun run, PublisherState state, IEnumerable<EntryId> followedGroups)
    {
        if (run.Found.NoteVacatedDns(planners.Session, run.Comparer.Now, followedGroups))
        {
            run = run with { Plan = PublishPlanner.Plan(run.Comparer, run.Found, run.Keys, run.Constraints) };
        }

        // A hold begins only after a full read, and so does the freeing of a DN that another group waits for.
        var startsHold = run.Plan.HoldReason is not null && state.Unresolved.HoldReason is null;
        var freesAwaitedDn = run.Plan.Steps.Any(step =>
            step.FreesDn && run.Constraints.AwaitedDns.Contains(step.CurrentDn)
        );
        return startsHold || freesAwaitedDn ? PartialRun.NeedsFullRead : new PartialRun.Planned(run);
    }

    /// <summary>The changes since the published position. Gives null if they are unknown, or too many.</summary>
    private IReadOnlyList<Change>? ReadJournal(PublishedPosition position, Snapshot snapshot)
    {
        if (position.Snapshot is not { } published)
        {
            return null;
        }

        return journal.Changes(published.Position, snapshot.Position, MaxJournalRows);
    }

    private List<EntryKey> KeysToRetry(PublisherState state, ReadAheadResult? readAhead)
    {
        // The run after a read-ahead takes the place of a full run, so it tries everything that is left.
        if (readAhead is not null)
        {
            return [.. state.Unresolved.ByKey.Keys, .. state.Position.Unfinished];
        }

        return retryTimer.IsDue ? [.. state.Unresolved.SetAside] : [];
    }

    private PlanConstraints ConstraintsFor(HashSet<EntryKey> keys, PublisherState state, ReadAheadResult? readAhead) =>
        new(
            settings.Safeguards,
            Total: readAhead?.Total ?? state.Total,
            state.Unresolved.HoldReason,
            Approved: ImmutableHashSet<string>.Empty,
            state.Unresolved.AwaitedDnsOutside(keys)
        );

    /// <summary>What stays the same however often a run is planned.</summary>
    /// <param name="Differing">The entries that were found to be wrong, with the DNs at which they were.</param>
    private sealed record Inputs(
        PublisherState State,
        Snapshot Snapshot,
        IReadOnlyList<Change> Changes,
        ReadAheadResult? ReadAhead,
        ILookup<EntryKey, Dn?> Differing,
        List<EntryKey> RetriedKeys
    );
}
