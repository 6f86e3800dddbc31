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
    private Mark? _plannedAt;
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
        var mirror = await ReadMirrorAsync(session, run, stopping);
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
        var runner = new DryRunner(store.Current.Cell, store.Policy, record);
        FollowSteps.RunAsync(planning, runner).GetAwaiter().GetResult();

        // These changes are to the cell, and have no LDIF, so they stand in it as comments.
        var lines = ldif ? [.. record.Lines.Select(line => $"# {line}")] : record.Lines;
        var hold = planning.Removals.Hold?.Summary;
        return new PlanReport(Direction, record.Counts, lines, MostUrgentFirst(planning), hold)
        {
            Notes = planning.Notes,
        };
    }

    private static List<Trouble> MostUrgentFirst(PlanningRun planning) =>
        [.. planning.Troubles.OrderBy(trouble => trouble.Kind)];

    /// <summary>
    /// Polls for changes where that is enough. Otherwise it reads everything, and marks the run as full.
    /// </summary>
    private async Task<DirectoryMirror> ReadMirrorAsync(LdapSession session, RunRecord run, CancellationToken stopping)
    {
        var known = Interlocked.Exchange(ref _mirrorReadAhead, null) ?? _mirror;
        if (!run.Full && known is not null && _reader.TryPoll(session, known, out var polled))
        {
            return polled;
        }

        run.Full = true;
        var people = _reader.ReadPeople(session, run);
        try
        {
            return _reader.WithGroups(people, session, run);
        }
        catch (DirectoryFaultException)
        {
            // A fault among the groups may last for days, and a login that has changed hands cannot wait for that.
            await store.RefreshAsync();
            var planning = StartPlanning(people, acceptedSearch: null, approved: ImmutableHashSet<string>.Empty);
            await FollowSteps.ContestOnlyAsync(planning, new StoreRunner(store, run, stopping));
            throw;
        }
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
        DirectoryMirror mirror,
        RunRecord run,
        IReadOnlySet<string> approved,
        CancellationToken stopping
    )
    {
        await store.RefreshAsync();
        var start = store.Current.Mark;
        var acceptedSearch = ReadAcceptedSearch();
        var planning = StartPlanning(mirror, acceptedSearch, approved);
        await FollowSteps.RunAsync(planning, new StoreRunner(store, run, stopping));

        var hold = planning.Removals.Hold;
        if (hold is null && acceptedSearch != _reader.SearchFingerprint)
        {
            await store.Memos.WriteAsync([(AcceptedSearchTopic, AcceptedSearchKey, _reader.SearchFingerprint)]);
        }

        _state = new JobState(MostUrgentFirst(planning), hold) { Notes = planning.Notes };
        _plannedAt = start;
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
