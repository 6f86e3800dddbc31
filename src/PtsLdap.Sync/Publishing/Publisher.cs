using System.Collections.Immutable;

namespace PtsLdap.Sync.Publishing;

/// <summary>
/// Publishes the cell's groups to the directory. It keeps the state between runs, and chooses how much each run reads.
/// </summary>
/// <remarks>
/// <para>Every run reads, plans without I/O, and then writes. There are three ways to read and plan:</para>
/// <list type="bullet">
/// <item>
/// A partial run (<see cref="PartialRunPlanner"/>) reads only the entries that new rows of the journal affect. If that
/// is not enough, it becomes a full run.
/// </item>
/// <item>
/// A full run (<see cref="FullRunPlanner"/>) reads everything. Only a full run can start a hold, or carry out an
/// approval.
/// </item>
/// <item>
/// A read-ahead (<see cref="TryReadAhead"/>) reads everything on another thread while partial runs go on. It leaves a
/// <see cref="ReadAheadResult"/>, and the next run corrects what it found.
/// </item>
/// </list>
/// <para>
/// <see cref="Reconciliation"/> writes the plan, and gives the next <see cref="PublisherState"/>. Only one call of
/// <see cref="RunAsync"/> is under way at a time.
/// </para>
/// </remarks>
internal sealed class Publisher : ISyncJob
{
    // No state of the store has this version, so a wait for a newer one ends at once.
    private const long NoVersion = -1;

    private readonly CellStore _store;
    private readonly DirectorySettings _settings;
    private readonly TimeProvider _time;
    private readonly DirectoryLayout _layout;
    private readonly RetryTimer _retryTimer;
    private readonly EntryComparerFactory _comparers;
    private readonly PartialRunPlanner _partialRuns;
    private readonly FullRunPlanner _fullRuns;

    // This is null until it has been loaded from the store.
    private volatile PublisherState? _state;

    // A read-ahead sets this on its own thread, and the next run takes it.
    private volatile ReadAheadResult? _readAhead;

    private volatile JobState _status = new(Troubles: [], Hold: null);

    public Publisher(CellStore store, DirectorySettings settings, PublishSettings publish, TimeProvider time)
    {
        _store = store;
        _settings = settings;
        _time = time;
        _layout = new DirectoryLayout(settings.Dialect, publish);
        _retryTimer = new RetryTimer(time);
        _comparers = new EntryComparerFactory(settings, _layout, store.Policy);

        var peopleReader = new PeopleReader(settings);
        _partialRuns = new PartialRunPlanner(store, settings, _layout, peopleReader, _comparers, _retryTimer);
        _fullRuns = new FullRunPlanner(settings, _layout, peopleReader, _comparers);
    }

    public Direction Direction => Direction.Publish;

    public TimeSpan Interval => _layout.Settings.Interval;

    public JobState State => _status;

    public Task WaitForWorkAsync(CancellationToken cancellation)
    {
        var publishedVersion = _state?.Position.Snapshot?.Version ?? NoVersion;
        var cellChanged = _store.NewerThan(publishedVersion).WaitAsync(cancellation);
        return Task.WhenAny(cellChanged, _retryTimer.WaitAsync(cancellation));
    }

    public async Task RunAsync(
        LdapSession session,
        RunRecord run,
        IReadOnlySet<string> approved,
        CancellationToken stopping
    )
    {
        // After an import or a restore, what was published last says nothing about this cell.
        if (WasCellReplaced())
        {
            _state = null;
            run.Full = true;
        }

        var state = GetOrLoadState();
        var snapshot = _store.Current;
        var readAhead = Interlocked.Exchange(ref _readAhead, null);
        if (!run.Full)
        {
            var partialRun = _partialRuns.Plan(session, state, snapshot, readAhead);
            if (partialRun is PartialRun.Planned planned)
            {
                await CarryOutAsync(session, run, state, planned.Run);
                return;
            }
        }

        run.Full = true;
        MissingContainers.Create(session, _layout);
        state = state with { AccessRules = TestAccessRules(session, stopping) };
        var fullRun = _fullRuns.Plan(session, state, snapshot, approved, run);
        await CarryOutAsync(session, run, state, fullRun);
    }

    public bool TryReadAhead(LdapSession session, RunRecord run, CancellationToken stopping)
    {
        var state = GetOrLoadState();
        if (!CanReadAhead(session, state, stopping))
        {
            return false;
        }

        var planned = _fullRuns.Plan(session, state, _store.Current, approved: ImmutableHashSet<string>.Empty, run);
        _readAhead = ReadAheadResult.From(planned);

        // Only a full run can start a hold.
        return planned.Plan.HoldReason is null;
    }

    public PlanReport Plan(LdapSession session, bool ldif, CancellationToken stopping) =>
        new DryRun(_store, _layout, _fullRuns).Report(session, GetOrLoadState(), ldif);

    public SyncLag Lag()
    {
        try
        {
            return PublisherStatus.Lag(GetOrLoadState().Position, _store, _time);
        }
        catch (StoreException)
        {
            // Nothing changes while the store is away.
            return new SyncLag(Changes: 0, TimeSpan.Zero);
        }
    }

    private PublisherState GetOrLoadState() => _state ??= PublisherState.Load(_store);

    private bool WasCellReplaced() =>
        _state?.Position.Snapshot is { } published && !_store.Journal.Leads(published.Mark, _store.Current.Mark);

    /// <summary>A partial run corrects single entries. Whatever affects all entries needs a full run.</summary>
    private bool CanReadAhead(LdapSession session, PublisherState state, CancellationToken stopping)
    {
        if (!_comparers.MatchedUnderCurrentSettings(state))
        {
            return false;
        }

        if (MissingContainers.Find(session, _layout).Count > 0)
        {
            return false;
        }

        return TestAccessRules(session, stopping) == state.AccessRules;
    }

    private AccessRulesResult TestAccessRules(LdapSession session, CancellationToken stopping) =>
        _layout.Settings.PrivateMembers
            ? new AccessRulesProbe(_settings, _layout).Run(session, stopping)
            : AccessRulesResult.NoProblem;

    private async Task CarryOutAsync(LdapSession session, RunRecord run, PublisherState state, PlannedRun planned)
    {
        var reconciliation = new Reconciliation(_store, session, run, state.Position, state.Unresolved);
        try
        {
            await reconciliation.RunAsync(planned, _comparers.SettingsFingerprint(state));
        }
        finally
        {
            // A run that fails may have written some entries, so the state that it reached is kept too.
            var next = state with
            {
                Position = reconciliation.Position,
                Unresolved = reconciliation.Unresolved,
                Total = planned.Constraints.Total,
            };
            SetState(next);
        }
    }

    private void SetState(PublisherState state)
    {
        _state = state;

        var unresolved = state.Unresolved;
        var troubles = PublisherStatus.Troubles(_layout.Settings, state.AccessRules, unresolved, state.Position.People);
        _status = new JobState(troubles, unresolved.Hold);
        _retryTimer.Update(hasSetAsideEntries: unresolved.SetAside.Any());
    }
}
