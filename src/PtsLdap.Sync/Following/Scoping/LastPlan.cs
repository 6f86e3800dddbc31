using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Planning;
using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Following.Scoping;

/// <summary>What a run has left unsettled. With what has changed since, that gives the scope of the next run.</summary>
internal sealed class LastPlan
{
    private readonly List<EntryId> _unsettled;
    private readonly List<string> _unlinkedUuids;
    private readonly int _idCounter;
    private readonly bool _needsWholePlan;

    /// <param name="cell">The cell after the run.</param>
    /// <param name="earlier">The plan before this one. A run with a partial scope keeps some of its state.</param>
    public LastPlan(PlanningRun run, Cell cellAtStart, Cell cell, LastPlan? earlier)
    {
        var index = run.IndexOf(cell);
        _unsettled = [.. index.LinkedOrMatched.Where(IsUnsettled).Select(linked => linked.Entry.Id)];
        _unlinkedUuids = [.. index.Unlinked.Select(wanted => wanted.Source.Uuid)];
        LacksFilter = index.Linked.Any(linked => linked.Link.Filter is not null && index.SourceOf(linked) is null);
        _idCounter = cellAtStart.MaxIds.User;

        // A hold is known by all its removals, and a refused command by no more than a name.
        _needsWholePlan = run.Removals.Hold is not null || run.Problems.Exists(IsAboutWholeCell);
        State =
            run.Scope is PartialScope scope && earlier is not null
                ? earlier.StateWith(run, scope)
                : StateOf(run).With(run.PassedOver);
    }

    public JobState State { get; }

    /// <summary>Whether a group follows a filter that the mirror was not read with.</summary>
    public bool LacksFilter { get; }

    public static JobState StateOf(PlanningRun run) => StateOf(run, run.Problems);

    /// <param name="cellChanges">All changes to the cell since this plan's run began, its own included.</param>
    public PlanScope ScopeOfNextRun(
        DirectoryMirror mirror,
        IEnumerable<MirrorChange> mirrorChanges,
        Cell cell,
        Policy policy,
        IReadOnlyList<Change> cellChanges,
        FollowSettings settings
    )
    {
        if (_needsWholePlan || ChangesWhoIsGuarded(cellChanges, cell, policy))
        {
            return PlanScope.Whole;
        }

        var scope = new PartialScope(cell, mirror, settings, hasNewIdCounter: cell.MaxIds.User != _idCounter);
        foreach (var change in mirrorChanges)
        {
            scope.Add(change);
        }

        foreach (var change in cellChanges)
        {
            scope.Add(change);
        }

        AddUnsettled(scope, cell, settings);
        return scope.NeedsWholePlan ? PlanScope.Whole : scope;
    }

    private static JobState StateOf(PlanningRun run, IEnumerable<SyncProblem> problems)
    {
        var mostUrgentFirst = problems
            .OrderBy(problem => problem.Kind != SyncProblemKind.Unreadable)
            .ThenBy(problem => problem.Kind);
        return new JobState([.. mostUrgentFirst], run.Removals.Hold) { Notes = run.Notes };
    }

    private static bool IsAboutWholeCell(SyncProblem problem) =>
        problem.Kind == SyncProblemKind.SetAside || problem.Name == IdCounterPlanner.Subject;

    /// <summary>Such an entry can be affected by a change that does not name it, or the status counts it.</summary>
    private static bool IsUnsettled(LinkedEntry linked) =>
        linked.Link
            is { Contested: true }
                or { IsUnlinked: true }
                or { Aliases: not null }
                or { TrustedAs: not null }
                or { ReloadedUuid: not null };

    /// <summary>The guard for administrators may then judge any entry differently.</summary>
    private static bool ChangesWhoIsGuarded(IReadOnlyList<Change> changes, Cell cell, Policy policy)
    {
        var administratorMakers = GroupControl.OfAdministrators(cell, policy);
        var systemGroupControl = GroupControl.OfSystemGroups(cell, policy);
        return changes.Any(change =>
            change switch
            {
                MembershipChange { Member.Id.IsUser: true } ofUser => administratorMakers.Includes(ofUser.Group.Id),
                MembershipChange ofGroup => systemGroupControl.Includes(ofGroup.Group.Id),
                EntryUpdated update when KeepsControl(update) => false,
                _ => change.Entries.Any(entry =>
                    entry.IsSystemGroup || (entry.Id.IsGroup && systemGroupControl.Includes(entry.Id))
                ),
            }
        );
    }

    private static bool KeepsControl(EntryUpdated update) =>
        update.Before.Owner == update.After.Owner
        && update.Before.Flags == update.After.Flags
        && update.Before.Name == update.After.Name;

    private void AddUnsettled(PartialScope scope, Cell cell, FollowSettings settings)
    {
        var conflicts = State.Problems.Where(problem => problem.Kind == SyncProblemKind.Conflict);
        var names = conflicts.Select(conflict => conflict.Name).Concat(settings.Trusted.Select(EntryName.Lower));
        var named = names.Select(EntryName.TryParse).OfType<EntryName>().Select(cell.Find);
        foreach (var entry in named.Concat(_unsettled.Select(cell.Find)).OfType<Entry>())
        {
            scope.Add(entry.Id);
            if (entry.IsFollowedGroup)
            {
                scope.AddWithMembers(entry);
            }
        }

        _unlinkedUuids.ForEach(scope.AddUuid);
    }

    /// <summary>Every conflict is in every scope. Departures are kept, and so are the counts of what is passed over.</summary>
    private JobState StateWith(PlanningRun run, PartialScope scope)
    {
        var departures = State.Problems.Where(problem =>
            problem.Kind == SyncProblemKind.Departed && !scope.HasName(problem.Name)
        );
        return StateOf(run, run.Problems.Concat(departures)).WithCounts(State.PassedOverCount);
    }
}
