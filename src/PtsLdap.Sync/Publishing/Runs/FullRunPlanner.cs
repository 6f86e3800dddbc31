using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Planning;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Publishing.Writing;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Publishing.Runs;

/// <summary>
/// Plans a full run. It reads all people and everything under the published base, and compares every entry. It writes
/// nothing, and several threads may use it at once.
/// </summary>
internal sealed class FullRunPlanner(
    DirectorySettings settings,
    PeopleReader peopleReader,
    EarlierNames earlierNames,
    EntryComparerFactory comparers
)
{
    /// <param name="approved">The held removals that may be carried out, each as its line of the diff.</param>
    public PlannedRun Plan(
        LdapSession session,
        PublisherState state,
        Snapshot snapshot,
        IReadOnlySet<string> approved,
        RunRecord run
    )
    {
        state = state with { Claims = earlierNames.Complete(state, session) };
        var people = peopleReader.ReadAll(session, snapshot.Cell, state.Position.People, run);
        var comparer = comparers.Create(state, snapshot, people, changedIds: null);
        var found = FoundEntries.ReadAll(session, comparer.Now, run);
        run.Progress = new Progress("comparing", Done: 0, Total: 0);

        // An approval ends the hold that is in force. Removals that it does not cover face the safeguards afresh.
        var holdReason = approved.Count > 0 ? null : state.Position.HoldReason;
        var constraints = new PlanConstraints(
            settings.Safeguards,
            found.Total,
            holdReason,
            approved,
            AwaitedDns: ImmutableHashSet<LdapValue>.Empty
        );
        var planned = CompareAll(state, snapshot, people, found, constraints, comparer);

        // Someone who has moved since the people were read looks like drift, because the directory rewrites the groups.
        var drifted = OutsideReferences.In(planned.Plan, planned.Comparer.Now, difference =>
            difference.Cause == Cause.Drift
        );
        if (drifted.Count <= FoundEntries.MaxSingleReads)
        {
            var users = drifted.Where(id => id.IsUser).ToHashSet();
            people = peopleReader.Refresh(session, snapshot.Cell, people, users);
            var groupIsGone = found.NoteVacatedDns(session, planned.Comparer.Now, drifted.Except(users));
            if (groupIsGone || users.Any(user => people.HasChanged(user, planned.People)))
            {
                planned = CompareAll(state, snapshot, people, found, constraints);
            }
        }

        if (planned.Plan.HoldReason is null)
        {
            return planned;
        }

        var vanishedPeople = VanishedPeople(state.Position, people, snapshot.Cell);
        if (vanishedPeople.Count == 0)
        {
            return planned;
        }

        // When many people vanish at once, a wrong base or filter is the likely cause. So they keep their DNs until
        // someone approves.
        var earlierLogins = state.Position.People.Logins.Where(login => vanishedPeople.ContainsKey(login.Key));
        var peopleWithVanished = people with
        {
            ByUser = people.ByUser.SetItems(vanishedPeople),
            Logins = people.Logins.SetItems(earlierLogins),
        };
        var constraintsWithHold = constraints with { HoldReason = planned.Plan.HoldReason };
        var cautious = CompareAll(state, snapshot, peopleWithVanished, found, constraintsWithHold);
        return cautious with { PlanIfPeopleAreGone = planned.Plan };
    }

    /// <summary>The published DNs of users whose entry is not found, although their AFS name is the same.</summary>
    private static Dictionary<EntryId, Dn> VanishedPeople(PublishedPosition position, PersonDns people, Cell cell)
    {
        var notFound = position.People.ByUser.Where(person => !people.ByUser.ContainsKey(person.Key));
        return notFound.Where(person => HasSameName(person.Key)).ToDictionary();

        bool HasSameName(EntryId id) =>
            cell.Find(id) is { } user && position.Snapshot?.Cell.Find(id)?.Name == user.Name;
    }

    /// <param name="comparer">The one for these people, if there is one already.</param>
    private PlannedRun CompareAll(
        PublisherState state,
        Snapshot snapshot,
        PersonDns people,
        FoundEntries found,
        PlanConstraints constraints,
        EntryComparer? comparer = null
    )
    {
        comparer ??= comparers.Create(state, snapshot, people, changedIds: null);
        HashSet<EntryKey> keys =
        [
            .. comparer.Now.PossibleKeys,
            .. found.Keys,
            .. state.Unresolved.ByKey.Keys,
            .. state.Position.Unfinished,
        ];
        var movedUsers = people.UsersThatDifferFrom(state.Position.People).ToList();
        var plan = PublishPlanner.Plan(comparer, found, keys, constraints);
        return new PlannedRun(snapshot, people, movedUsers, comparer, found, keys, constraints, plan);
    }
}
