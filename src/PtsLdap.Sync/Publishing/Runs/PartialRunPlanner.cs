using System.Collections.Immutable;

namespace PtsLdap.Sync.Publishing;

/// <summary>
/// Plans a partial run. It reads the journal from the published position, and then reads from the directory only the
/// entries that those changes can affect, that a read-ahead found wrong, or that are due to be tried again.
/// </summary>
internal sealed class PartialRunPlanner(
    CellStore store,
    DirectorySettings settings,
    RunPlanners planners,
    RetryTimer retryTimer
)
{
    private const int MaxJournalRows = 20_000;

    /// <param name="readAhead">The result of a read-ahead that has ended since the last run, if there is one.</param>
    public PartialRun Plan(PublisherState state, Snapshot snapshot, ReadAheadResult? readAhead)
    {
        if (ReadJournal(state.Position, snapshot) is not { } changes)
        {
            return PartialRun.NeedsFullRead;
        }

        HashSet<EntryId> users = [.. AffectedEntries.UsersToLookUp(changes), .. readAhead?.MovedUsers ?? []];
        if (users.Count > FoundEntries.MaxSingleReads)
        {
            return PartialRun.NeedsFullRead;
        }

        var publishedPeople = state.Position.People;
        var people = planners.People.Refresh(planners.Session, snapshot.Cell, publishedPeople, users);
        var movedUsers = UsersWithOtherDn(users, publishedPeople, people);
        var comparer = planners.Comparers.Create(state, snapshot, people.ByUser);
        if (comparer.Before is not { } before || ChangesCollidingName(changes, before, comparer.Now))
        {
            return PartialRun.NeedsFullRead;
        }

        // An entry that is tried again may reach its DN this time, which affects the groups that should name it.
        var retriedKeys = KeysToRetry(state, readAhead);
        var movedIds = movedUsers.Concat(retriedKeys.Select(key => key.Id));
        var keys = AffectedEntries.KeysOf(changes, movedIds, before, comparer.Now);
        keys.UnionWith(retriedKeys);
        if (readAhead is not null)
        {
            keys.UnionWith(readAhead.DifferingEntries.Keys);
        }

        if (keys.Count > FoundEntries.MaxSingleReads)
        {
            return PartialRun.NeedsFullRead;
        }

        var dns = keys.SelectMany(key => PossibleDnsOf(key, before, comparer.Now, state.Unresolved, readAhead));
        var found = FoundEntries.ReadAt(planners.Session, planners.Layout, dns);
        if (IsUnexpected(found, keys, before, state.Unresolved))
        {
            return PartialRun.NeedsFullRead;
        }

        var constraints = ConstraintsFor(keys, state, readAhead);
        var plan = PublishPlanner.Plan(comparer, found, keys, constraints);

        // A hold begins only after a full read, and so does the freeing of a DN that another group waits for.
        var startsHold = plan.HoldReason is not null && state.Unresolved.HoldReason is null;
        var freesAwaitedDn = plan.Steps.Any(step => step.FreesDn && constraints.AwaitedDns.Contains(step.CurrentDn));
        if (startsHold || freesAwaitedDn)
        {
            return PartialRun.NeedsFullRead;
        }

        var planned = new PlannedRun(snapshot, people, movedUsers, comparer, found, keys, constraints, plan);
        return new PartialRun.Planned(planned);
    }

    private static List<EntryId> UsersWithOtherDn(HashSet<EntryId> users, PersonDns before, PersonDns now) =>
        [.. users.Where(user => now.ByUser.GetValueOrDefault(user) != before.ByUser.GetValueOrDefault(user))];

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
        ReadAheadResult? readAhead
    )
    {
        var dnsInReadAhead = readAhead?.DifferingEntries.GetValueOrDefault(key) ?? [];
        var dnAfterLastRun = unresolved.ByKey.GetValueOrDefault(key)?.CurrentDn;
        return [.. dnsInReadAhead, before.DnOf(key), now.DnOf(key), dnAfterLastRun];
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
        var foundOtherEntry = found.Entries.Any(entry => !keys.Contains(entry.Key));
        return foundOtherEntry || keys.Any(key => found[key].Count == 0 && WasPublished(key));

        bool WasPublished(EntryKey key) => before.DnOf(key) is not null && !unresolved.ByKey.ContainsKey(key);
    }

    /// <summary>The changes since the published position. Gives null if they are unknown, or too many.</summary>
    private IReadOnlyList<Change>? ReadJournal(PublishedPosition position, Snapshot snapshot)
    {
        if (position.Snapshot is not { } published)
        {
            return null;
        }

        var rowsBehind = snapshot.Version - published.Version;
        return rowsBehind > MaxJournalRows ? null : store.Journal.Changes(published.Mark, snapshot.Mark);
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
}
