using System.Collections.Immutable;
using System.Security.Cryptography;
using System.Text.Json;

namespace PtsLdap.Sync.Publishing;

/// <summary>Publishes the cell's groups. It chooses how much to read; <see cref="Reconciliation"/> then mends what differs.</summary>
internal sealed class Publisher : ISyncJob
{
    /// <summary>Beyond this many entries, one paged read is quicker than a read for each.</summary>
    public const int MaxPartial = 500;

    private const int MaxPartialChanges = 20_000;

    private static readonly TimeSpan RetrySetAsideAfter = TimeSpan.FromSeconds(30);

    private readonly CellStore _store;
    private readonly DirectorySettings _settings;
    private readonly TimeProvider _time;
    private readonly DirectoryLayout _layout;
    private readonly PeopleReader _people;
    private volatile PublisherState? _progress;
    private volatile Findings? _findings;
    private volatile JobState _state = new([], null);
    private DateTimeOffset? _retryAt;

    public Publisher(CellStore store, DirectorySettings settings, PublishSettings publish, TimeProvider time)
    {
        (_store, _settings, _time, _layout) = (store, settings, time, new DirectoryLayout(settings.Dialect, publish));
        _people = new PeopleReader(settings);
    }

    public Direction Direction => Direction.Publish;

    public TimeSpan Interval => _layout.Settings.Interval;

    public JobState State => _state;

    private PublisherState Known =>
        _progress ??= new PublisherState(
            PublishedPosition.Load(_store),
            UnresolvedEntries.Empty,
            default,
            "It has not been tested yet."
        );

    public Task WaitForWorkAsync(CancellationToken cancellation) =>
        Task.WhenAny(
            _store.NewerThan(_progress?.Position.Snapshot?.Version ?? -1).WaitAsync(cancellation),
            Task.Delay(
                _retryAt is { } due
                    ? new TimeSpan(Math.Max(0, (due - _time.GetUtcNow()).Ticks))
                    : Timeout.InfiniteTimeSpan,
                _time,
                cancellation
            )
        );

    public SyncLag Lag()
    {
        try
        {
            var published = Known.Position.Snapshot?.Version ?? 0;
            var behind = _store.Current.Version - published;
            return new SyncLag(
                behind,
                behind > 0 && _store.Journal.Search(new JournalQuery(published, 1)) is [var oldest]
                    ? _time.GetUtcNow() - oldest.Time
                    : TimeSpan.Zero
            );
        }
        catch (StoreException)
        {
            // Nothing changes while the store is away.
            return new SyncLag(0, TimeSpan.Zero);
        }
    }

    public async Task RunAsync(
        LdapSession session,
        RunRecord run,
        IReadOnlySet<string> approved,
        CancellationToken stopping
    )
    {
        // After an import or a restore, what was published last says nothing of this cell.
        if (_progress?.Position.Snapshot is { } last && !_store.Journal.Leads(last.Mark, _store.Current.Mark))
        {
            (_progress, run.Full) = (null, true);
        }

        var (state, snapshot, findings) = (Known, _store.Current, Interlocked.Exchange(ref _findings, null));
        var work = run.Full ? null : ReadPart(session, state, snapshot, findings);
        if (work is null)
        {
            run.Full = true;
            foreach (var container in MissingContainers(session))
            {
                if (session.Write(container) is { } refusal)
                {
                    throw new DirectoryFaultException(
                        $"{container.Dn} cannot be made: {refusal}. Its parent must exist, and the account must be allowed to add entries there."
                    );
                }
            }

            state = state with { Doubt = Doubt(session, stopping) };
            work = ReadAll(session, state, snapshot, approved, run);
        }

        state = state with { Total = work.Constraints.Total };
        var reconciliation = new Reconciliation(_store, session, run, state.Position, state.Unresolved);
        try
        {
            await reconciliation.RunAsync(work, FingerprintOf(state));
        }
        finally
        {
            _progress = state = state with
            {
                Position = reconciliation.Position,
                Unresolved = reconciliation.Unresolved,
            };
            _state = new JobState(
                [.. TroublesOf(state, state.Unresolved, state.Position.People)],
                state.Unresolved.Hold
            );
            _retryAt =
                !state.Unresolved.SetAside.Any() ? null
                : _retryAt > _time.GetUtcNow() ? _retryAt
                : _time.GetUtcNow() + RetrySetAsideAfter;
        }
    }

    public bool TryReadAhead(LdapSession session, RunRecord run, CancellationToken stopping)
    {
        var state = Known;
        if (
            state.Position.MatchedFingerprint != FingerprintOf(state)
            || MissingContainers(session).Count > 0
            || Doubt(session, stopping) != state.Doubt
        )
        {
            return false;
        }

        var work = ReadAll(session, state, _store.Current, ImmutableHashSet<string>.Empty, run);
        var suspects = work.Plan.Steps.ToDictionary(
            step => step.Key,
            step => work.Found[step.Key].Select(listing => listing.Dn).ToList()
        );
        _findings = new Findings(suspects, [.. work.MovedUsers], work.Constraints.Total);
        return work.Plan.HoldReason is null;
    }

    public PlanReport Plan(LdapSession session, bool ldif, CancellationToken stopping)
    {
        var (state, run, writes) = (
            Known,
            new RunRecord(full: true, maxLines: ldif ? 0 : int.MaxValue),
            new List<LdapWrite>(MissingContainers(session))
        );
        var work = ReadAll(session, state, _store.Current, ImmutableHashSet<string>.Empty, run);
        var rehearsal = PlanWriter.Write(work.Plan, _layout, Record, run);
        var backlog = UnresolvedEntries.Empty.After([], work.Plan, rehearsal).WithHeldRemovalsOf(work.PlanIfPeopleAreGone);
        return new PlanReport(
            Direction,
            run.Counts,
            ldif ? [.. writes.SelectMany(Ldif.Lines)] : run.Lines,
            [.. TroublesOf(state, backlog, work.People)],
            backlog.Hold?.Summary
        );

        string? Record(LdapWrite write)
        {
            writes.Add(write);
            return null;
        }
    }

    private PlannedRun ReadAll(
        LdapSession session,
        PublisherState state,
        Snapshot snapshot,
        IReadOnlySet<string> approved,
        RunRecord run
    )
    {
        var people = _people.ReadAll(session, snapshot.Cell, run);
        var survey = FoundEntries.ReadAll(session, _layout, people, run);
        run.Progress = new Progress("comparing", 0, 0);
        var limits = new PlanConstraints(
            _settings.Safeguards,
            survey.Total,
            approved.Count > 0 ? null : state.Position.HoldReason,
            approved,
            ImmutableHashSet<LdapValue>.Empty
        );
        var work = Decide(people, limits);

        // People who vanish in numbers are likelier a wrong base or filter. They keep their places until someone approves.
        var vanished = state
            .Position.People.ByUser.Where(place => !people.ByUser.ContainsKey(place.Key) && IsSameUser(place.Key))
            .ToList();
        if (work.Plan.HoldReason is null || vanished.Count == 0)
        {
            return work;
        }

        var cautious = Decide(
            people with
            {
                ByUser = people.ByUser.SetItems(vanished),
            },
            limits with
            {
                HoldReason = work.Plan.HoldReason,
            }
        );
        return cautious with { PlanIfPeopleAreGone = work.Plan };

        bool IsSameUser(EntryId id) =>
            snapshot.Cell.Find(id) is { } user && state.Position.Snapshot?.Cell.Find(id)?.Name == user.Name;

        PlannedRun Decide(PersonDns census, PlanConstraints within)
        {
            // Every membership looks its person up, which a flat table does several times faster than a tree.
            var (before, now) = PublicationsOf(state, snapshot, census.ByUser.ToDictionary());
            HashSet<EntryKey> slots =
            [
                .. now.PossibleKeys,
                .. survey.Entries.Select(listing => listing.Key),
                .. state.Unresolved.ByKey.Keys,
                .. state.Position.Unfinished,
            ];
            return WorkOf(
                state,
                snapshot,
                census,
                [.. census.UsersThatDifferFrom(state.Position.People)],
                (before, now),
                survey,
                slots,
                within
            );
        }
    }

    /// <summary>Null if only a full read can tell what to do.</summary>
    private PlannedRun? ReadPart(LdapSession session, PublisherState state, Snapshot snapshot, Findings? findings)
    {
        var (baseline, backlog) = (state.Position, state.Unresolved);
        if (
            baseline.Snapshot is not { Mark: var published }
            || snapshot.Version - published.Version > MaxPartialChanges
            || _store.Journal.Changes(published, snapshot.Mark) is not { } changes
        )
        {
            return null;
        }

        HashSet<EntryId> users = [.. AffectedEntries.UsersToLookUp(changes), .. findings?.Users ?? []];
        if (users.Count > MaxPartial)
        {
            return null;
        }

        var people = _people.Refresh(session, snapshot.Cell, baseline.People, users);
        var moved = users
            .Where(user => people.ByUser.GetValueOrDefault(user) != baseline.People.ByUser.GetValueOrDefault(user))
            .ToList();
        if (
            PublicationsOf(state, snapshot, people.ByUser) is not ({ } before, var now)
            || changes
                .SelectMany(change => change.Entries)
                .Any(entry => before.Names.Collides(entry) || now.Names.Collides(entry))
        )
        {
            return null;
        }

        List<EntryKey> again =
            findings is not null ? [.. backlog.ByKey.Keys, .. baseline.Unfinished]
            : _retryAt <= _time.GetUtcNow() ? [.. backlog.SetAside]
            : [];
        var slots = AffectedEntries.KeysOf(changes, moved.Concat(again.Select(slot => slot.Id)), before, now);
        slots.UnionWith([.. again, .. findings?.Suspects.Keys ?? Enumerable.Empty<EntryKey>()]);
        if (slots.Count > MaxPartial)
        {
            return null;
        }

        var survey = FoundEntries.ReadAt(
            session,
            _layout,
            slots.SelectMany(slot =>
                (findings?.Suspects.GetValueOrDefault(slot) ?? []).Concat([
                    before.DnOf(slot),
                    now.DnOf(slot),
                    backlog.ByKey.GetValueOrDefault(slot)?.CurrentDn,
                ])
            )
        );
        var surprised =
            survey.Entries.Any(listing => !slots.Contains(listing.Key))
            || slots.Any(slot =>
                survey[slot] is [] && before.DnOf(slot) is not null && !backlog.ByKey.ContainsKey(slot)
            );
        var limits = new PlanConstraints(
            _settings.Safeguards,
            findings?.Total ?? state.Total,
            backlog.HoldReason,
            ImmutableHashSet<string>.Empty,
            backlog.AwaitedDnsOutside(slots)
        );
        var work = surprised ? null : WorkOf(state, snapshot, people, moved, (before, now), survey, slots, limits);

        // A hold begins only after a full read, and so does the freeing of a DN that another group waits for.
        return
            work is null
            || (work.Plan.HoldReason is not null && backlog.HoldReason is null)
            || work.Plan.Steps.Any(step => step.FreesDn && limits.AwaitedDns.Contains(step.Due[0].Dn))
            ? null
            : work;
    }

    private PlannedRun WorkOf(
        PublisherState state,
        Snapshot snapshot,
        PersonDns people,
        List<EntryId> moved,
        (WantedEntries? Before, WantedEntries Now) worlds,
        FoundEntries survey,
        HashSet<EntryKey> slots,
        PlanConstraints limits
    )
    {
        var comparison = new EntryComparer(
            worlds.Now,
            worlds.Before,
            state.Position.MatchedFingerprint == FingerprintOf(state),
            state.Position.Unfinished
        );
        return new PlannedRun(
            snapshot,
            people,
            moved,
            comparison,
            survey,
            slots,
            limits,
            PublishPlanner.Plan(comparison, survey, slots, limits)
        );
    }

    private (WantedEntries? Before, WantedEntries Now) PublicationsOf(
        PublisherState state,
        Snapshot snapshot,
        IReadOnlyDictionary<EntryId, Dn> places
    )
    {
        var disclosure = IsGuarded(state) ? Disclosure.WithPrivateMembers : Disclosure.PublicOnly;
        var before = state.Position.Snapshot is { } old
            ? new WantedEntries(old.Cell, _store.Policy, _layout, state.Position.People.ByUser, disclosure)
            : null;
        return (before, new WantedEntries(snapshot.Cell, _store.Policy, _layout, places, disclosure));
    }

    private bool IsGuarded(PublisherState state) => _layout.Settings.PrivateMembers && state.Doubt is null;

    private string? Doubt(LdapSession session, CancellationToken stopping) =>
        _layout.Settings.PrivateMembers ? new AccessRulesProbe(_settings, _layout).Run(session, stopping).Problem : null;

    private List<LdapAdd> MissingContainers(LdapSession session) =>
        [.. _layout.Containers.Where(dn => !session.Exists(dn)).Select(_layout.NewContainer)];

    private IEnumerable<Trouble> TroublesOf(PublisherState state, UnresolvedEntries backlog, PersonDns people) =>
        [
            .. _layout.Settings.PrivateMembers && state.Doubt is { } doubt
                ? [new Trouble(TroubleKind.Withheld, "private members", null, doubt)]
                : Array.Empty<Trouble>(),
            .. backlog.Troubles,
            .. people.Ambiguous.Values,
        ];

    /// <summary>Everything besides the cell and the people that decides what is wanted.</summary>
    private string FingerprintOf(PublisherState state)
    {
        var (publish, policy) = (_layout.Settings, _store.Policy);
        object?[] parts =
        [
            _settings.Kind,
            _layout.Base.Text,
            publish.Include,
            publish.Exclude,
            publish.Flatten,
            publish.PosixGroups,
            publish.GidBase,
            policy.CpsReach,
            policy.DefaultGroupFlags.Bits,
            IsGuarded(state),
        ];
        return Convert.ToHexStringLower(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(parts)));
    }

    /// <param name="Total">What the directory held at the last full read.</param>
    /// <param name="Doubt">Why the access rules are not known to guard private members.</param>
    private sealed record PublisherState(
        PublishedPosition Position,
        UnresolvedEntries Unresolved,
        GroupTotals Total,
        string? Doubt
    );

    /// <summary>What a read that ran beside partial runs found amiss. It is old by the time it is used, so each suspect is read again.</summary>
    private sealed record Findings(Dictionary<EntryKey, List<Dn>> Suspects, HashSet<EntryId> Users, GroupTotals Total);
}
