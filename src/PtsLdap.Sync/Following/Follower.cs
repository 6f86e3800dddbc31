using System.Collections.Immutable;

namespace PtsLdap.Sync.Following;

/// <summary>Makes the directory's people and groups into the cell's. It keeps a mirror of them, and plans from the whole of it whenever it changes.</summary>
internal sealed class Follower(CellStore store, DirectorySettings settings, FollowSettings follow, TimeProvider time)
    : ISyncJob
{
    private const string SettledTopic = "follow";

    // About as many changes as may wait for the writer at once, so that pts commands get their turn.
    private const int ChangesPerWave = 1_000;

    private readonly MirrorReader _reader = new(settings, follow, time);
    private volatile Mirror? _mirror;
    private volatile Mirror? _readAhead;
    private volatile JobState _state = new([], null);
    private long _plannedAt = -1;
    private long _lastPoll = time.GetTimestamp();

    public Direction Direction => Direction.Follow;

    public TimeSpan Interval => follow.Interval;

    public JobState State => _state;

    public Task WaitForWorkAsync(CancellationToken cancellation) => Task.Delay(follow.Poll, time, cancellation);

    public SyncLag Lag() => new(0, time.GetElapsedTime(Volatile.Read(ref _lastPoll)));

    public bool TryReadAhead(LdapSession session, RunRecord run, CancellationToken stopping) =>
        (_readAhead = _reader.ReadAll(session, run)) is not null;

    public async Task RunAsync(
        LdapSession session,
        RunRecord run,
        IReadOnlySet<string> approved,
        CancellationToken stopping
    )
    {
        var (started, last) = (time.GetTimestamp(), _mirror);
        var mirror =
            (Interlocked.Exchange(ref _readAhead, null) ?? last) is { } known && !run.Full
                ? _reader.Poll(session, known)
                : null;
        run.Full = mirror is null;
        mirror ??= _reader.ReadAll(session, run);

        // A change in the cell matters only if it may have settled a conflict.
        var mayBeSettled =
            store.Current.Version != _plannedAt && _state.Troubles.Any(trouble => trouble.Kind != TroubleKind.Departed);
        if (!ReferenceEquals(mirror.Sources, last?.Sources) || mayBeSettled)
        {
            await store.RefreshAsync();
            var settledUnder = store.Memos.Read(SettledTopic).GetValueOrDefault(0);
            var agenda = await DecideAsync(mirror, settledUnder, approved, (acts, _, troubles) =>
                CarryOutAsync(acts, troubles, run, stopping)
            );
            if (agenda.Hold is null && settledUnder != _reader.Fingerprint)
            {
                await store.Memos.WriteAsync([(SettledTopic, 0, _reader.Fingerprint)]);
            }

            (_state, _plannedAt) = (
                new JobState([.. agenda.Troubles.OrderBy(trouble => trouble.Kind)], agenda.Hold),
                store.Current.Version
            );
        }

        _mirror = mirror;
        Volatile.Write(ref _lastPoll, started);
    }

    public PlanReport Plan(LdapSession session, bool ldif, CancellationToken stopping)
    {
        var run = new RunRecord(full: true, maxLines: int.MaxValue);
        var agenda = DecideAsync(
            _reader.ReadAll(session, run),
            store.Memos.Read(SettledTopic).GetValueOrDefault(0),
            ImmutableHashSet<string>.Empty,
            Rehearse
        ).Result;

        // These changes are to the cell, and have no LDIF.
        return new PlanReport(
            Direction,
            run.Counts,
            ldif ? [.. run.Lines.Select(line => $"# {line}")] : run.Lines,
            agenda.Troubles,
            agenda.Hold?.Summary
        );

        Task<Cell> Rehearse(List<Act> acts, Cell cell, List<Trouble> troubles) =>
            Task.FromResult(
                acts.Aggregate(cell, (sum, act) =>
                    Record(act, act.Command.Decide(sum, store.Policy, Caller.Sync), troubles, run)?.After ?? sum
                )
            );
    }

    /// <summary>The directory entries that want each of some AFS names.</summary>
    public ILookup<EntryName, Source> Claimants(LdapSession session) =>
        _reader
            .ReadAll(session, new RunRecord(full: true))
            .Sources.Values.Select(source => (Source: source, Name: AfsNames.Of(source, null, follow)))
            .Where(claim => !claim.Source.IsDisabled && claim.Name.Refusal is null)
            .ToLookup(claim => claim.Name.Value, claim => claim.Source);

    private static Decision? Record(Act act, Answer<Decision> answer, List<Trouble> troubles, RunRecord run)
    {
        if (!answer.IsRefused(out var refusal))
        {
            run.Add(act.Counts, act.Lines);
        }
        else if (refusal.Code is RefusalCode.Unavailable or RefusalCode.DatabaseFailed)
        {
            throw new StoreException(refusal.Reason);
        }
        else
        {
            troubles.Add(
                new Trouble(TroubleKind.SetAside, act.Name, null, $"{refusal.Reason} It will be tried again.")
            );
        }

        return refusal is null ? answer.Value : null;
    }

    /// <summary>Entries first: the members can be planned only once everyone has an id.</summary>
    private async Task<Agenda> DecideAsync(
        Mirror mirror,
        string? settledUnder,
        IReadOnlySet<string> approved,
        Func<List<Act>, Cell, List<Trouble>, Task<Cell>> carryOut
    )
    {
        var (agenda, cell) = (
            new Agenda(_state.Hold, approved, settledUnder is not null && settledUnder != _reader.Fingerprint),
            store.Current.Cell
        );
        var now = DateTime.UnixEpoch.AddSeconds(time.GetUtcNow().ToUnixTimeSeconds());
        cell = await carryOut(
            EntryPlanner.Plan(cell, mirror, follow, settings.Safeguards, agenda, now),
            cell,
            agenda.Troubles
        );
        await carryOut(
            MemberPlanner.Plan(cell, store.Policy, mirror, follow, settings.Safeguards, agenda),
            cell,
            agenda.Troubles
        );
        return agenda;
    }

    private async Task<Cell> CarryOutAsync(
        List<Act> acts,
        List<Trouble> troubles,
        RunRecord run,
        CancellationToken stopping
    )
    {
        var (wave, size) = (new List<(Act Act, Task<Answer<Decision>> Answer)>(), 0);
        foreach (var (index, act) in run.TrackProgress("changing the cell", acts, acts.Count).Index())
        {
            wave.Add((act, store.ExecuteAsync(act.Command, Origin.Sync)));
            size += (act.Command as Together)?.Commands.Count ?? 1;
            if (size < ChangesPerWave && index < acts.Count - 1)
            {
                continue;
            }

            foreach (var (sent, answer) in wave)
            {
                Record(sent, await answer, troubles, run);
            }

            (wave, size) = ([], 0);
            stopping.ThrowIfCancellationRequested();
        }

        return store.Current.Cell;
    }
}
