using System.Collections.Immutable;

namespace PtsLdap.Sync.Following;

/// <summary>
/// Makes the directory's people and groups into the cell's. It keeps a mirror of them in memory, and plans from the
/// whole mirror whenever that changes.
/// </summary>
internal sealed class Follower(CellStore store, DirectorySettings settings, FollowSettings follow, TimeProvider time)
    : ISyncJob
{
    // This memo holds the fingerprint of the searches in the last run that held nothing.
    private const string AcceptedSearchTopic = "follow";
    private const int AcceptedSearchKey = 0;

    private readonly MirrorReader _reader = new(settings, follow, time);
    private volatile DirectoryMirror? _mirror;
    private volatile DirectoryMirror? _mirrorReadAhead;
    private volatile JobState _state = new([], null);
    private long _plannedAtVersion = -1;
    private long _lastReadStarted = time.GetTimestamp();

    public Direction Direction => Direction.Follow;

    public TimeSpan Interval => follow.Interval;

    public JobState State => _state;

    public Task WaitForWorkAsync(CancellationToken cancellation) => Task.Delay(follow.Poll, time, cancellation);

    public SyncLag Lag() => new(Changes: 0, time.GetElapsedTime(Volatile.Read(ref _lastReadStarted)));

    public bool TryReadAhead(LdapSession session, RunRecord run, CancellationToken stopping)
    {
        _mirrorReadAhead = _reader.ReadAll(session, run);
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
        var mirror = ReadMirror(session, run);
        if (NeedsPlanning(mirror))
        {
            await ChangeCellAsync(mirror, run, approved, stopping);
        }

        _mirror = mirror;
        Volatile.Write(ref _lastReadStarted, started);
    }

    public PlanReport Plan(LdapSession session, bool ldif, CancellationToken stopping)
    {
        var record = new RunRecord(full: true, maxLines: int.MaxValue);
        var mirror = _reader.ReadAll(session, record);
        var planning = StartPlanning(mirror, ReadAcceptedSearch(), approved: ImmutableHashSet<string>.Empty);

        // A dry run does no I/O, so this never blocks.
        PlanAndRunAsync(planning, new DryRunner(store.Current.Cell, store.Policy, record)).GetAwaiter().GetResult();

        // These changes are to the cell, and have no LDIF, so they stand in it as comments.
        var lines = ldif ? [.. record.Lines.Select(line => $"# {line}")] : record.Lines;
        return new PlanReport(Direction, record.Counts, lines, planning.Troubles, planning.Removals.Hold?.Summary);
    }

    /// <summary>Entries come first, because members can be planned only once everyone has an id.</summary>
    private static async Task PlanAndRunAsync(PlanningRun planning, CommandRunner runner)
    {
        await runner.RunAsync(EntryPlanner.Plan(planning, runner.Cell), planning.Troubles);
        await runner.RunAsync(MemberPlanner.Plan(planning, runner.Cell), planning.Troubles);
    }

    /// <summary>
    /// Polls for changes where that is enough. Otherwise it reads everything, and marks the run as full.
    /// </summary>
    private DirectoryMirror ReadMirror(LdapSession session, RunRecord run)
    {
        var known = Interlocked.Exchange(ref _mirrorReadAhead, null) ?? _mirror;
        if (!run.Full && known is not null && _reader.TryPoll(session, known, out var polled))
        {
            return polled;
        }

        run.Full = true;
        return _reader.ReadAll(session, run);
    }

    private bool NeedsPlanning(DirectoryMirror mirror)
    {
        var directoryHasChanged = !ReferenceEquals(mirror.Entries, _mirror?.Entries);

        // A change in the cell matters only if it may have settled a conflict.
        var cellHasChanged = store.Current.Version != _plannedAtVersion;
        var hasConflicts = _state.Troubles.Any(trouble => trouble.Kind != TroubleKind.Departed);
        return directoryHasChanged || (cellHasChanged && hasConflicts);
    }

    private async Task ChangeCellAsync(
        DirectoryMirror mirror,
        RunRecord run,
        IReadOnlySet<string> approved,
        CancellationToken stopping
    )
    {
        await store.RefreshAsync();
        var acceptedSearch = ReadAcceptedSearch();
        var planning = StartPlanning(mirror, acceptedSearch, approved);
        await PlanAndRunAsync(planning, new StoreRunner(store, run, stopping));

        var hold = planning.Removals.Hold;
        if (hold is null && acceptedSearch != _reader.SearchFingerprint)
        {
            await store.Memos.WriteAsync([(AcceptedSearchTopic, AcceptedSearchKey, _reader.SearchFingerprint)]);
        }

        _state = new JobState([.. planning.Troubles.OrderBy(trouble => trouble.Kind)], hold);
        _plannedAtVersion = store.Current.Version;
    }

    private string? ReadAcceptedSearch() => store.Memos.Read(AcceptedSearchTopic).GetValueOrDefault(AcceptedSearchKey);

    private PlanningRun StartPlanning(DirectoryMirror mirror, string? acceptedSearch, IReadOnlySet<string> approved)
    {
        var searchHasChanged = acceptedSearch is not null && acceptedSearch != _reader.SearchFingerprint;
        return new PlanningRun
        {
            Mirror = mirror,
            Settings = follow,
            Safeguards = settings.Safeguards,
            Policy = store.Policy,
            Removals = new RemovalGate(_state.Hold, approved, searchHasChanged),
            Now = DateTime.UnixEpoch.AddSeconds(time.GetUtcNow().ToUnixTimeSeconds()),
        };
    }
}
