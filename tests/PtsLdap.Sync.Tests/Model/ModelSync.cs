using PtsLdap.Sync.Following;

namespace PtsLdap.Sync.Tests;

/// <summary>The real planners and rules, on a cell in memory. It keeps between runs what the follower keeps.</summary>
internal sealed class ModelSync(ModelDirectory directory, FollowSettings settings, Policy policy)
{
    private bool? _acceptedFilter;
    private int _margin = 10_000;

    public Cell Cell { get; private set; } = Cell.Initial;

    public Hold? Hold { get; private set; }

    /// <summary>
    /// The next runs refuse to rename this entry, as the cell might for a reason that no plan foresaw.
    /// </summary>
    public EntryId RefusesToRename { get; set; }

    private DirectoryMirror Mirror => directory.Read(withIds: settings.Users.IdAttribute is not null);

    public void Restart() => Hold = null;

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
        Cell = ids.KeepInEarlierState(earlier, IdMargins.Of(remembers ? 0 : _margin)).Cell;
    }

    public async Task RunAsync(bool approves)
    {
        HashSet<string> approved = approves ? [.. Hold?.Removals ?? []] : [];
        var filterHasChanged = _acceptedFilter is { } accepted && accepted != directory.FollowsContractors;
        var run = new PlanningRun
        {
            Mirror = Mirror,
            Settings = settings,
            Safeguards = new SafeguardSettings(),
            Policy = policy,
            Removals = new RemovalGate(Hold, approved, filterHasChanged),
            Now = DateTime.UnixEpoch,
        };
        var runner = new RefusingRunner(new DryRunner(Cell, policy, new RunRecord(full: true)), RefusesToRename);
        await FollowSteps.RunAsync(run, runner);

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

    private sealed class RefusingRunner(DryRunner inner, EntryId refused) : CommandRunner(new RunRecord(full: true))
    {
        public override Cell Cell => inner.Cell;

        public override Task RunAsync(List<PlannedCommand> commands, List<Trouble> troubles) =>
            inner.RunAsync(commands.FindAll(planned => !Renames(planned.Command)), troubles);

        private bool Renames(Command command) =>
            command is Together together
                ? together.Commands.Any(Renames)
                : command is ChangeEntry change && change.Id == refused;
    }
}
