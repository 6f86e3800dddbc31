using PtsLdap.Protection.Recovery;
using PtsLdap.Sync.Following;
using PtsLdap.Sync.Following.Applying;
using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Planning;
using PtsLdap.Sync.Following.Scoping;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Recording;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests.Model;

/// <summary>The real planners and rules, on a cell in memory. It keeps between runs what the follower keeps.</summary>
internal sealed class ModelSync(ModelDirectory directory, FollowSettings settings, Policy policy)
{
    private SoughtUsers _sought = new(LastSerial: 0, IsAssumed: false);
    private bool? _acceptedFilter;
    private int _margin = 10_000;
    private DirectoryMirror? _polledMirror;
    private LastPlan? _lastPlan;
    private Cell _plannedCell = Cell.Initial;

    /// <summary>Whether each run is also planned with the follower's partial scope.</summary>
    public bool ComparesScopes { get; set; }

    public int PartialRuns { get; private set; }

    /// <summary>What only the whole plan has, with a minus, or only the partial one, with a plus.</summary>
    public List<string> ScopeDifferences { get; } = [];

    public Cell Cell { get; private set; } = Cell.Initial;

    public Hold? Hold { get; private set; }

    /// <summary>
    /// The next runs refuse to rename this entry, as the cell might for a reason that no plan foresaw.
    /// </summary>
    public EntryId RefusesToRename { get; set; }

    private DirectoryMirror Mirror => directory.Read(withIds: settings.Users.IdAttribute is not null);

    public void Restart()
    {
        Hold = null;
        _lastPlan = null;
    }

    /// <param name="remembers">False for a restore onto a new machine, where only a margin protects the ids.</param>
    public void GoBackTo(Cell earlier, bool remembers)
    {
        var ids = new UsedIds();
        if (remembers)
        {
            ids.Add(Cell);
            ids.AddCounters(Cell.MaxIds, Cell.LastSerial);
        }

        // The real margin is random. This one grows, so that two restores never land on the same ids.
        _margin *= remembers ? 1 : 3;
        _lastPlan = null;
        Cell = ids.KeepInEarlierState(earlier, IdMargins.Of(remembers ? 0 : _margin)).Cell;
    }

    public void Import(Cell cell)
    {
        foreach (var entry in cell.Entries.ToList())
        {
            cell = cell.Apply(new EntryUpdated(entry, entry with { Link = null, Match = null }));
        }

        var ids = new UsedIds();
        ids.Add(Cell);
        ids.AddCounters(Cell.MaxIds, Cell.LastSerial);
        _lastPlan = null;
        Cell = ids.KeepInOtherCell(cell);
    }

    public async Task RunAsync(bool approves, Action<Cell>? afterEachCommand = null)
    {
        HashSet<string> approved = approves ? [.. Hold?.Removals ?? []] : [];
        var filterHasChanged = _acceptedFilter is { } accepted && accepted != directory.FollowsContractors;
        var run = NewRun(Mirror, approved, filterHasChanged);
        var record = new RunRecord(full: true, maxLines: int.MaxValue);
        var runner = new RefusingRunner(new DryRunner(Cell, policy, record), RefusesToRename, afterEachCommand);
        await FollowSteps.RunAsync(run, runner);
        if (ComparesScopes)
        {
            // The follower plans for the whole cell after its settings have changed, and for an approval.
            _lastPlan = filterHasChanged || approves ? null : _lastPlan;
            var whole = OutcomeOf(record, LastPlan.StateOf(run));
            var partial = await PlanAsFollowerAsync(approved, filterHasChanged);
            ScopeDifferences.AddRange(whole.Except(partial).Select(line => $"- {line}"));
            ScopeDifferences.AddRange(partial.Except(whole).Select(line => $"+ {line}"));
        }

        _sought = new SoughtUsers(Cell.LastSerial, IsAssumed: false);
        Cell = runner.Cell;
        Hold = run.Removals.Hold;
        _acceptedFilter = Hold is null ? directory.FollowsContractors : _acceptedFilter;
    }

    /// <summary>Carries out a command of the superuser, unless the rules refuse it.</summary>
    public void Administer(Answer<Command> command)
    {
        if (
            command.Refusal is null
            && command.Value.Decide(Cell, policy, Caller.Superuser) is { Refusal: null } decision
        )
        {
            Cell = decision.Value.After;
        }
    }

    public void Administer(string script) => Cell = Cell.After(script, policy);

    public void Resolve(Verdict verdict, EntryId id) =>
        Administer(new ConflictResolver(Cell, Mirror, settings).CommandFor(verdict, [id]));

    public void Relink() => Administer(new ConflictResolver(Cell, Mirror, settings).Relink());

    /// <summary>A departure's message names groups, and only a whole plan brings those names up to date.</summary>
    private static List<string> OutcomeOf(RunRecord record, JobState state) =>
        [
            .. record.Lines,
            .. state.Problems.Select(problem =>
                problem.Kind == SyncProblemKind.Departed ? $"{problem.Name} has departed" : $"{problem}"
            ),
            .. state.Hold?.Removals.Select(line => $"held: {line}") ?? [],
            .. state.Notes.Where(note => !note.StartsWith("Passed over", StringComparison.Ordinal)),
        ];

    /// <summary>What the journal would hold, apart from changes that undo each other.</summary>
    private static IEnumerable<Change> ChangesBetween(Cell before, Cell after)
    {
        foreach (var id in before.Entries.Concat(after.Entries).Select(entry => entry.Id).Distinct())
        {
            var old = before.Find(id);
            var current = after.Find(id);
            if (old != current)
            {
                yield return old is null ? new EntryCreated(current!)
                : current is null ? new EntryDeleted(old)
                : new EntryUpdated(old, current);
            }

            foreach (var member in before.MembersOf(id).Except(after.MembersOf(id)))
            {
                yield return new MemberRemoved(old!.Ref, before.Find(member)!.Ref);
            }

            foreach (var member in after.MembersOf(id).Except(before.MembersOf(id)))
            {
                yield return new MemberAdded(current!.Ref, after.Find(member)!.Ref);
            }
        }
    }

    private PlanningRun NewRun(DirectoryMirror mirror, HashSet<string> approved, bool filterHasChanged) =>
        new()
        {
            Mirror = mirror,
            Settings = settings,
            Safeguards = new SafeguardSettings(),
            Policy = policy,
            Removals = new RemovalGate(Hold, approved, filterHasChanged),
            Sought = _sought,
            Now = DateTime.UnixEpoch,
        };

    private async Task<List<string>> PlanAsFollowerAsync(HashSet<string> approved, bool filterHasChanged)
    {
        var mirror = _polledMirror ??= Mirror;
        directory.ReadInto(mirror, withIds: settings.Users.IdAttribute is not null);
        var mirrorChanges = mirror.TakeChanges();
        var run = NewRun(mirror, approved, filterHasChanged);
        run.Scope = _lastPlan?.ScopeOfNextRun(
            mirror,
            mirrorChanges,
            Cell,
            policy,
            [.. ChangesBetween(_plannedCell, Cell)],
            settings
        )
            ?? PlanScope.Whole;
        PartialRuns += run.Scope.IsWhole ? 0 : 1;

        var record = new RunRecord(full: false, maxLines: int.MaxValue);
        var runner = new RefusingRunner(new DryRunner(Cell, policy, record), RefusesToRename, afterEachCommand: null);
        await FollowSteps.RunAsync(run, runner);
        _lastPlan = new LastPlan(run, Cell, runner.Cell, _lastPlan);
        _plannedCell = Cell;
        return OutcomeOf(record, _lastPlan.State);
    }

    private sealed class RefusingRunner(DryRunner inner, EntryId refused, Action<Cell>? afterEachCommand)
        : CommandRunner(new RunRecord(full: true))
    {
        public override Cell Cell => inner.Cell;

        public override async Task RunAsync(List<PlannedCommand> commands, List<SyncProblem> problems)
        {
            var refusals = commands.Where(planned => Renames(planned.Command));
            problems.AddRange(
                refusals.Select(planned => new SyncProblem(
                    SyncProblemKind.SetAside,
                    planned.Name,
                    Dn: null,
                    "Refused."
                ))
            );
            foreach (var planned in commands.Where(planned => !Renames(planned.Command)))
            {
                await inner.RunAsync([planned], problems);
                afterEachCommand?.Invoke(Cell);
            }
        }

        private bool Renames(Command command) =>
            command is Together together
                ? together.Commands.Any(Renames)
                : command is ChangeEntry change && change.Id == refused;
    }
}
