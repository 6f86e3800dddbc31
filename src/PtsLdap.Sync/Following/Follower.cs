using PtsLdap.Sync.Following.Applying;
using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Planning;
using PtsLdap.Sync.Following.Polling;
using PtsLdap.Sync.Following.Reading;
using PtsLdap.Sync.Following.Scoping;
using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Ldap.Replication;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Following;

/// <summary>
/// Makes the directory's people and groups into the cell's. It keeps a mirror of them in memory, and plans for the
/// entries that a change of the mirror or of the cell can affect.
/// </summary>
internal sealed class Follower(
    SyncStore store,
    DirectorySettings settings,
    FollowSettings follow,
    EndedAccounts endedAccounts,
    TimeProvider time,
    ILogger log
) : ISyncJob
{
    // Past this many changes, it is quicker to plan for the whole cell than to trace them.
    private const int MaxChangesToTrace = 10_000;

    private readonly MissedChanges _missed = new(log);
    private readonly RecentDepartures _recentDepartures = new();
    private volatile DirectoryMirror? _mirrorReadAhead;
    private volatile LastPlan? _lastPlan;
    private JournalPosition _plannedAt;
    private LiveMirror? _live;
    private FollowPlanner? _planner;
    private AppliedPosition _applied = new(Position: null);
    private long _completeUpTo = time.GetTimestamp();

    public Direction Direction => Direction.Follow;

    public TimeSpan Interval => follow.Interval;

    public JobState State => _lastPlan?.State ?? new JobState(Problems: [], Hold: null);

    public bool WantsFullRun => false;

    public Task WaitForWorkAsync(CancellationToken cancellation) => Task.Delay(follow.Poll, time, cancellation);

    /// <summary>The lag is the age of the oldest change that could have been missed so far.</summary>
    public SyncLag Lag() => new(Changes: 0, time.GetElapsedTime(Volatile.Read(ref _completeUpTo)));

    public ServerFitness Judge(LdapSession session, bool forRuns) => PlannerFor(session).Judge(store.View());

    public bool TryReadAhead(LdapSession session, RunRecord run, CancellationToken stopping)
    {
        var view = store.View();
        _mirrorReadAhead = PlannerFor(session)
            .Reader.ReadAll(AppliedPosition.Load(view), GroupFilter.In(view.Current.Cell), run);
        return true;
    }

    public async Task RunAsync(
        LdapSession session,
        RunRecord run,
        IReadOnlySet<string> approved,
        CancellationToken stopping
    )
    {
        // The planner remembers what the server shows of its trees and its schema, so that a poll need not ask.
        var isFullRun = run.Full || _mirrorReadAhead is not null;
        var planner = _planner?.Reader.Session == session && !isFullRun ? _planner : PlannerFor(session);
        _planner = planner;

        var lastSerial = store.Current.Cell.LastSerial;
        var earlier = _live?.Mirror;
        var live = await UpdateMirrorAsync(planner, run, stopping);
        var mirror = live.Mirror;
        var isReadInFull = mirror != earlier;
        endedAccounts.Watch(mirror.Calendar);
        if (isReadInFull || mirror.Changes.Count > 0 || store.Current.Position != _plannedAt)
        {
            await ChangeCellAsync(planner, mirror, isReadInFull, run, approved, stopping);
        }

        if (isReadInFull)
        {
            await NoteSoughtAsync(mirror, lastSerial);
        }

        _live = live;
        Volatile.Write(ref _completeUpTo, live.CompleteUpTo);
    }

    public PlanReport Plan(LdapSession session, bool ldif, CancellationToken stopping) =>
        PlannerFor(session).Report(store.View(), ldif);

    private FollowPlanner PlannerFor(LdapSession session) => new(session, settings, follow, time);

    /// <summary>Polls for changes where that is enough. Otherwise it reads everything, and marks the run as full.</summary>
    private async Task<LiveMirror> UpdateMirrorAsync(FollowPlanner planner, RunRecord run, CancellationToken stopping)
    {
        var readAhead = Interlocked.Exchange(ref _mirrorReadAhead, null);

        // An administrator may have accepted a server, which is always followed by a full read.
        if (run.Full || _live is null || readAhead is not null)
        {
            _applied = AppliedPosition.Load(store.View());
        }

        if (!run.Full && _live is { } live && _lastPlan is { LacksFilter: false })
        {
            if (readAhead is null && await live.TryPollAsync(planner.Reader, _applied, stopping))
            {
                return live;
            }

            if (readAhead is not null && live.TryTakeOver(readAhead, planner.Reader, _applied))
            {
                _missed.Count(live.Missed);
                return live;
            }
        }

        run.Full = true;
        return await ReadInFullAsync(planner, run, stopping);
    }

    private async Task<LiveMirror> ReadInFullAsync(FollowPlanner planner, RunRecord run, CancellationToken stopping)
    {
        var mirror = planner.Reader.NewMirror(_applied, GroupFilter.In(store.Current.Cell));
        MirrorPoller poller;
        try
        {
            poller = new MirrorPoller(planner.Reader, mirror.Position, time);
        }
        catch (DirectoryFaultException)
        {
            // A size limit may stop the listing of the whole tree, and nothing else. Each retry then follows once.
            await FillAsync(mirror, planner, run, stopping);
            await ChangeCellAsync(planner, mirror, isReadInFull: true, run, ImmutableHashSet<string>.Empty, stopping);
            throw;
        }

        await FillAsync(mirror, planner, run, stopping);
        return new LiveMirror(mirror, poller, time);
    }

    private async Task FillAsync(
        DirectoryMirror mirror,
        FollowPlanner planner,
        RunRecord run,
        CancellationToken stopping
    )
    {
        planner.Reader.ReadPeople(mirror, run);
        endedAccounts.Watch(mirror.Calendar);
        try
        {
            planner.Reader.ReadGroups(mirror, run);
        }
        catch (DirectoryFaultException)
        {
            // A fault among the groups may last for days, and a leaver or a reused login cannot wait for that.
            await store.Reader.RefreshAsync();
            var planning = await StartPlanningAsync(planner, mirror, store.View(), ImmutableHashSet<string>.Empty);
            var runner = new StoreRunner(store, run, () => AdvanceAsync(mirror.Position, mirror.Freshness), stopping);
            await FollowSteps.RunWithoutGroupsAsync(planning, runner);
            throw;
        }
    }

    private async Task ChangeCellAsync(
        FollowPlanner planner,
        DirectoryMirror mirror,
        bool isReadInFull,
        RunRecord run,
        IReadOnlySet<string> approved,
        CancellationToken stopping
    )
    {
        await store.Reader.RefreshAsync();
        var view = store.View();
        var planning = await StartPlanningAsync(planner, mirror, view, approved);
        var mirrorChanges = mirror.TakeChanges();
        planning.Scope = isReadInFull ? PlanScope.Whole : ScopeOf(mirror, mirrorChanges, view.Current);
        if (_applied.Position is null)
        {
            await AdvanceToEndOfReadAsync();
        }

        await FollowSteps.RunAsync(planning, new StoreRunner(store, run, AdvanceToEndOfReadAsync, stopping));
        await StoredHold.SaveAsync(planning.Removals.Hold, planning.Removals.Earlier, store.KeyValues);
        if (planning.Removals.Hold is null)
        {
            await planner.AcceptSearchAsync(mirror, store);
        }

        planning.Notes.AddRange(_missed.Notes);
        _lastPlan = new LastPlan(planning, view.Current.Cell, store.Current.Cell, _lastPlan);
        _plannedAt = view.Current.Position;

        // The mirror may hold changes that were made while it was read, so the server is asked again.
        Task AdvanceToEndOfReadAsync() => AdvanceAsync(planner.Reader.ReadPosition(), mirror.Freshness);
    }

    private PlanScope ScopeOf(DirectoryMirror mirror, List<MirrorChange> mirrorChanges, Snapshot now)
    {
        var maxRows = MaxChangesToTrace - mirrorChanges.Count;

        // The changes are not known after a restore or an import.
        if (
            _lastPlan is not { } lastPlan
            || store.Journal.Changes(_plannedAt, now.Position, maxRows) is not { } cellChanges
        )
        {
            return PlanScope.Whole;
        }

        return lastPlan.ScopeOfNextRun(mirror, mirrorChanges, now.Cell, store.Reader.Policy, cellChanges, follow);
    }

    private async Task<PlanningRun> StartPlanningAsync(
        FollowPlanner planner,
        DirectoryMirror mirror,
        StoreView view,
        IReadOnlySet<string> approved
    )
    {
        var planning = planner.Start(mirror, view, StoredHold.Load(view), approved);
        planning.RecentDepartures = _recentDepartures;

        // Otherwise a first run that is cut short would leave links, and the next would not count as the first.
        if (!SoughtUsers.IsStored(view))
        {
            await planning.Sought.SaveAsync(store.KeyValues);
        }

        return planning;
    }

    /// <summary>A read that gives nobody, or that may lack changes, does not show that a user has no entry.</summary>
    private async Task NoteSoughtAsync(DirectoryMirror mirror, int lastSerial)
    {
        var sought = new SoughtUsers(lastSerial, IsAssumed: false);
        var isEvidence = mirror.Freshness == Freshness.Current && mirror.People.Count > 0;
        if (isEvidence && sought != SoughtUsers.Load(store.View()))
        {
            await sought.SaveAsync(store.KeyValues);
        }
    }

    private async Task AdvanceAsync(ServerPosition position, Freshness freshness) =>
        _applied = await _applied.AdvanceAsync(position, freshness, store.KeyValues);
}
