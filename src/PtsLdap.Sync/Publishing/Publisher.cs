using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Ldap.Replication;
using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Runs;
using PtsLdap.Sync.Publishing.Watching;
using PtsLdap.Sync.Publishing.Writing;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Recording;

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
internal sealed class Publisher(
    SyncStore store,
    Subscription subscription,
    DirectorySettings settings,
    PublishSettings publish,
    EditWatcher edits,
    TimeProvider time
) : ISyncJob
{
    // No state of the store has this version, so a wait for a newer one ends at once.
    private const long NoVersion = -1;

    // While nothing changes, the directory is asked this often, so that the status tells of an outage.
    private static readonly TimeSpan ProbeInterval = TimeSpan.FromSeconds(5);

    private readonly RetryTimer _retryTimer = new(time);

    private readonly KnownStamps _stamps = new();
    private long _probedAt;

    // These belong to the session of the last run.
    private RunPlanners? _planners;

    // This is null until it has been loaded from the store.
    private volatile PublisherState? _state;

    // A read-ahead sets this on its own thread, and the next run takes it.
    private volatile ReadAheadResult? _readAhead;

    private volatile JobState _status = new(Problems: [], Hold: null);

    public Direction Direction => Direction.Publish;

    public TimeSpan Interval => publish.Interval;

    public JobState State => _status with { Notes = [.. _status.Notes, .. edits.Notes] };

    public bool WantsFullRun => edits.HasLostTrack;

    public Task WaitForWorkAsync(CancellationToken cancellation)
    {
        var publishedVersion = _state?.Position.Snapshot?.Version ?? NoVersion;
        var changeOrProbe = store.Reader.NewerThan(publishedVersion).WaitAtMostAsync(ProbeInterval, time, cancellation);
        return Task.WhenAny(
            changeOrProbe,
            _retryTimer.WaitAsync(cancellation),
            edits.WaitForChangesAsync(cancellation)
        );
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
        var planners = _planners;
        if (planners?.Session != session)
        {
            // One URL may lead to several replicas, so each new session is checked.
            planners = PlannersFor(session);
            run.Full |= planners.FreshnessFor(state) != Freshness.Current;
            _planners = planners;
        }

        if (!run.Full && time.GetElapsedTime(_probedAt) >= ProbeInterval / 2)
        {
            run.Full = !session.Exists(new PublishedContainers(publish).Base);
            _probedAt = time.GetTimestamp();
        }

        var readAhead = Interlocked.Exchange(ref _readAhead, null);
        var partialRuns = new PartialRunPlanner(store.Journal, settings, planners, _retryTimer, _stamps);
        if (
            !run.Full
            && partialRuns.Plan(state, store.Reader.CurrentOnEveryNode(), readAhead, edits.TakeChanged())
                is PartialRun.Planned planned
        )
        {
            var outcome = await CarryOutAsync(planners, run, state, planned.Run);
            if (!outcome.HasLearntNames)
            {
                return;
            }
        }

        // A run that learns of taken names is repeated with the names that replace them.
        run.Full = true;
        Reconciliation full;
        do
        {
            state = planners.AllowingForLag(GetOrLoadState());
            MissingContainers.Create(session, planners.Layout, run);
            edits.Start(session);
            state = state with
            {
                AccessRules = TestAccessRules(planners, stopping),
                Claims = PublishedPosition.LoadClaims(store.View()),
            };
            var fullRun = planners.FullRuns.Plan(session, state, store.Reader.CurrentOnEveryNode(), approved, run);
            full = await CarryOutAsync(planners, run, state, fullRun);
        } while (full.HasLearntNames);
    }

    /// <summary>With one server there is nothing to choose, and the first write says if it is read-only.</summary>
    public ServerFitness Judge(LdapSession session, bool forRuns) =>
        settings.Servers.Count == 1
            ? ServerFitness.Good
            : PlannersFor(session).Judge(GetOrLoadState(), willWrite: forRuns);

    public bool TryReadAhead(LdapSession session, RunRecord run, CancellationToken stopping)
    {
        var planners = PlannersFor(session);
        var state = planners.AllowingForLag(GetOrLoadState());
        if (!CanReadAhead(planners, state, stopping))
        {
            return false;
        }

        edits.Start(session);
        var planned = planners.FullRuns.Plan(
            session,
            state,
            store.Reader.CurrentOnEveryNode(),
            ImmutableHashSet<string>.Empty,
            run
        );
        _readAhead = ReadAheadResult.From(planned);

        // Only a full run can start a hold.
        return planned.Plan.HoldReason is null;
    }

    public PlanReport Plan(LdapSession session, bool ldif, CancellationToken stopping) =>
        new DryRun(store.View(), PlannersFor(session)).Report(GetOrLoadState(), ldif);

    public SyncLag Lag()
    {
        try
        {
            return PublisherStatus.Lag(GetOrLoadState().Position, store, time);
        }
        catch (StoreException)
        {
            // Nothing changes while the store is away.
            return new SyncLag(Changes: 0, TimeSpan.Zero);
        }
    }

    private RunPlanners PlannersFor(LdapSession session) =>
        new(session, settings, publish, store.Reader.Policy, store.Journal);

    private PublisherState GetOrLoadState() => _state ??= PublisherState.Load(store.View());

    private bool WasCellReplaced() =>
        _state?.Position.Snapshot is { } published && !store.Journal.Leads(published.Position, store.Current.Position);

    /// <summary>A partial run corrects single entries. Whatever affects all entries needs a full run.</summary>
    private bool CanReadAhead(RunPlanners planners, PublisherState state, CancellationToken stopping)
    {
        if (!planners.Comparers.MatchedUnderCurrentSettings(state))
        {
            return false;
        }

        // Any node may have released a name.
        if (PublishedPosition.LoadClaims(store.View()).LacksAnyOf(state.Claims))
        {
            return false;
        }

        if (MissingContainers.Find(planners.Session, planners.Layout).Count > 0)
        {
            return false;
        }

        return TestAccessRules(planners, stopping) == state.AccessRules;
    }

    private AccessRulesResult TestAccessRules(RunPlanners planners, CancellationToken stopping) =>
        publish.PrivateMembers
            ? new AccessRulesProbe(settings, planners.Layout).Run(planners.Session, stopping)
            : AccessRulesResult.NoProblem;

    private async Task<Reconciliation> CarryOutAsync(
        RunPlanners planners,
        RunRecord run,
        PublisherState state,
        PlannedRun planned
    )
    {
        var reconciliation = new Reconciliation(
            store,
            subscription,
            planners.Session,
            run,
            state.Position,
            state.Unresolved
        );
        try
        {
            await reconciliation.RunAsync(planned, planners.Comparers.SettingsFingerprint(state));
            _stamps.NoteAfter(planned, planners);
            return reconciliation;
        }
        finally
        {
            // A run that fails may have written some entries, so the state that it reached is kept too.
            var next = state with
            {
                Position = reconciliation.Position,
                Claims = reconciliation.Claims ?? state.Claims,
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
        var problems = PublisherStatus.Problems(publish, state.AccessRules, unresolved, state.Position.People);
        _status = new JobState(problems, unresolved.Hold).With(
            PublisherStatus.PassedOverBy(state.Position.People, publish)
        );
        _retryTimer.Update(hasSetAsideEntries: unresolved.SetAside.Any());
    }
}
