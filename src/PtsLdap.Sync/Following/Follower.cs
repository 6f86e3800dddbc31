using System.Collections.Immutable;

namespace PtsLdap.Sync.Following;

/// <summary>
/// Makes the directory's people and groups into the cell's. It keeps a mirror of them in memory, and plans from the
/// whole mirror whenever that changes.
/// </summary>
internal sealed class Follower(CellStore store, DirectorySettings settings, FollowSettings follow, TimeProvider time)
    : ISyncJob
{
    private volatile DirectoryMirror? _mirror;
    private volatile DirectoryMirror? _mirrorReadAhead;
    private volatile JobState _state = new([], null);
    private AppliedPosition _applied = new(Position: null);
    private Mark? _plannedAt;
    private long _lastReadStarted = time.GetTimestamp();

    public Direction Direction => Direction.Follow;

    public TimeSpan Interval => follow.Interval;

    public JobState State => _state;

    public Task WaitForWorkAsync(CancellationToken cancellation) => Task.Delay(follow.Poll, time, cancellation);

    public SyncLag Lag() => new(Changes: 0, time.GetElapsedTime(Volatile.Read(ref _lastReadStarted)));

    public ServerFitness Judge(LdapSession session, bool forRuns) => PlannerFor(session).Judge(StoreView.Of(store));

    public bool TryReadAhead(LdapSession session, RunRecord run, CancellationToken stopping)
    {
        _mirrorReadAhead = PlannerFor(session).Reader.ReadAll(AppliedPosition.Load(StoreView.Of(store)), run);
        return true;
    }

    public async Task RunAsync(
        LdapSession session,
        RunRecord run,
        IReadOnlySet<string> approved,
        CancellationToken stopping
    )
    {
        var started = time.GetTimestamp();
        var planner = PlannerFor(session);
        var mirror = await ReadMirrorAsync(planner, run, stopping);

        // Two reads of an empty directory give the same mirror, and an approval must be carried out even then.
        if (approved.Count > 0 || NeedsPlanning(mirror))
        {
            await ChangeCellAsync(planner, mirror, run, approved, stopping);
        }

        _mirror = mirror;
        Volatile.Write(ref _lastReadStarted, started);
    }

    public PlanReport Plan(LdapSession session, bool ldif, CancellationToken stopping) =>
        PlannerFor(session).Report(StoreView.Of(store), _state.Hold, ldif);

    private FollowPlanner PlannerFor(LdapSession session) => new(session, settings, follow, time);

    /// <summary>
    /// Polls for changes where that is enough. Otherwise it reads everything, and marks the run as full.
    /// </summary>
    private async Task<DirectoryMirror> ReadMirrorAsync(
        FollowPlanner planner,
        RunRecord run,
        CancellationToken stopping
    )
    {
        var known = TakeNewestMirror();

        // An administrator may have accepted a server, which is always followed by a full read.
        if (run.Full || known is null || !ReferenceEquals(known, _mirror))
        {
            _applied = AppliedPosition.Load(StoreView.Of(store));
        }

        if (!run.Full && known is not null && planner.Reader.Poller.TryPoll(known, _applied, out var polled))
        {
            return polled;
        }

        run.Full = true;
        var people = planner.Reader.ReadPeople(_applied, run);
        try
        {
            return planner.Reader.Complete(people, _applied, run);
        }
        catch (DirectoryFaultException)
        {
            // A fault among the groups may last for days, and a login that has changed hands cannot wait for that.
            await store.RefreshAsync();
            var planning = planner.Start(people, StoreView.Of(store), _state.Hold, ImmutableHashSet<string>.Empty);
            var runner = new StoreRunner(store, run, () => AdvanceAsync(people.Position, people.Freshness), stopping);
            await FollowSteps.ContestOnlyAsync(planning, runner);
            throw;
        }
    }

    /// <summary>A read-ahead that began before the last full read may still have entries that were deleted.</summary>
    private DirectoryMirror? TakeNewestMirror()
    {
        var readAhead = Interlocked.Exchange(ref _mirrorReadAhead, null);
        var isOutdated = readAhead?.FullReadStarted < _mirror?.FullReadStarted;
        return readAhead is null || isOutdated ? _mirror : readAhead;
    }

    private bool NeedsPlanning(DirectoryMirror mirror)
    {
        if (!mirror.SharesEntriesWith(_mirror) || _plannedAt is not { } plannedAt)
        {
            return true;
        }

        var now = store.Current;
        if (now.Mark == plannedAt)
        {
            return false;
        }

        // The changes are not known after a restore or an import.
        var changes = store.Journal.Changes(plannedAt, now.Mark);
        if (changes is null || new CellChanges(now.Cell, store.Policy, _state).MatterToFollowing(changes))
        {
            return true;
        }

        _plannedAt = now.Mark;
        return false;
    }

    private async Task ChangeCellAsync(
        FollowPlanner planner,
        DirectoryMirror mirror,
        RunRecord run,
        IReadOnlySet<string> approved,
        CancellationToken stopping
    )
    {
        await store.RefreshAsync();
        var start = StoreView.Of(store);
        var planning = planner.Start(mirror, start, _state.Hold, approved);
        if (_applied.Position is null)
        {
            await AdvanceToEndOfReadAsync();
        }

        await FollowSteps.RunAsync(planning, new StoreRunner(store, run, AdvanceToEndOfReadAsync, stopping));
        if (planning.Removals.Hold is null)
        {
            await planner.AcceptSearchAsync(mirror, store);
        }

        _state = FollowPlanner.StateAfter(planning).With(planning.PassedOver);
        _plannedAt = start.Current.Mark;

        // The mirror may hold changes that were made while it was read, so the server is asked again.
        Task AdvanceToEndOfReadAsync() => AdvanceAsync(planner.Reader.ReadPosition(), mirror.Freshness);
    }

    private async Task AdvanceAsync(ServerPosition position, Freshness freshness) =>
        _applied = await _applied.AdvanceAsync(position, freshness, store.Memos);
}
