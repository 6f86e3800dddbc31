using PtsLdap.Storage;
using PtsLdap.Storage.Journaling;
using PtsLdap.Sync.Following;
using PtsLdap.Sync.Following.Linking;
using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Reading;
using PtsLdap.Sync.Ldap;
using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.People;
using PtsLdap.Sync.Publishing;
using PtsLdap.Sync.Publishing.Adopting;
using PtsLdap.Sync.Publishing.Runs;
using PtsLdap.Sync.Requests;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Leading;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync;

/// <summary>
/// The entry point of the sync between the directory and the store. The sync runs on whichever node holds the lease,
/// and these methods work on any node. They check nobody's rights: the caller must do that.
/// </summary>
public sealed class DirectorySync
{
    private const string NoLeaderError =
        "No node runs the sync just now. If one has died, another takes over within ten seconds.";

    private static readonly TimeSpan StatusTimeout = TimeSpan.FromSeconds(3);

    private static readonly Refusal NotFollowed = new(
        RefusalCode.BadArgument,
        "The directory is not followed. Set Directory.Follow."
    );

    private readonly CellStore _store;
    private readonly SyncLeadership _leadership;

    // This is null if there is no directory.
    private readonly ServiceAccount? _account;

    /// <param name="settings">Null if there is no directory.</param>
    public DirectorySync(CellStore store, DirectorySettings? settings, TimeProvider time, ILogger log)
    {
        _store = store;
        _account = settings is null ? null : new ServiceAccount(settings, time, () => store.Current.Cell);
        _leadership = new SyncLeadership(store, _account, time, log);
        People = _account is null ? null : new PeopleDirectory(_account, store, log);
    }

    /// <summary>Null if there is no directory.</summary>
    public PeopleDirectory? People { get; }

    /// <summary>Whether the cell takes users from the directory.</summary>
    public bool Follows => _account?.Settings.Follow is not null;

    /// <summary>The status of the sync that this node runs. It is empty if this node runs none.</summary>
    public SyncStatus LocalStatus => _leadership.LocalStatus;

    /// <summary>Runs until it is stopped, even if there is no directory.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        if (_account is not null)
        {
            await _leadership.RunAsync(stopping);
        }

        await Task.Delay(Timeout.Infinite, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Asks the node that runs the sync. If none answers in time, each direction shows an error.</summary>
    public Task<SyncStatus> StatusAsync(CancellationToken cancellation) => StatusAsync(filter: null, cancellation);

    /// <inheritdoc cref="StatusAsync(CancellationToken)"/>
    public async Task<SyncStatus> StatusAsync(StatusFilter? filter, CancellationToken cancellation)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(StatusTimeout);
        try
        {
            return await _leadership.SendToLeaderAsync(new LeaderRequest { Filter = filter }, timeout.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            var idleDirections = _leadership.CreateWorkers().Status().Directions;
            return new SyncStatus([.. idleDirections.Select(direction => direction with { Error = NoLeaderError })]);
        }
    }

    /// <summary>Says what a full run would do in each direction, and changes nothing.</summary>
    /// <exception cref="DirectoryFaultException">The directory could not be read in full.</exception>
    public IReadOnlyList<PlanReport> Plan(bool ldif, CancellationToken cancellation)
    {
        var workers = _leadership.RunningWorkers ?? _leadership.CreateWorkers();
        return workers.Plan(ldif, cancellation);
    }

    /// <summary>Waits for a full run in each direction.</summary>
    public Task<SyncStatus> ReconcileAsync(CancellationToken cancellation) =>
        _leadership.SendToLeaderAsync(LeaderRequest.FullRun, cancellation);

    /// <summary>Records the approval of held removals in the journal, and then carries them out.</summary>
    /// <param name="planId">The id of the held plan, or null to approve every plan that is held.</param>
    public async Task<Answer<SyncStatus>> ApproveAsync(string? planId, Origin origin, CancellationToken cancellation)
    {
        var status = await StatusAsync(cancellation);
        var approvedIds = new List<string>();
        var journalNotes = new List<AuditEvent>();
        foreach (var direction in status.Directions)
        {
            if (direction.Held is not { } plan)
            {
                continue;
            }

            if (planId is null || planId == plan.Id)
            {
                approvedIds.Add(plan.Id);
                journalNotes.Add(ApprovalNote(direction.Direction, plan));
            }
        }

        if (approvedIds.Count == 0)
        {
            return new Refusal(
                RefusalCode.NoEntry,
                planId is null ? "No plan is held." : "That plan is not held, or has changed. Look at the plan again."
            );
        }

        if (await _store.NoteAsync(journalNotes, origin) is { } refusal)
        {
            return refusal;
        }

        var request = new LeaderRequest(RunInFull: true, [.. approvedIds]);
        return await _leadership.SendToLeaderAsync(request, cancellation);
    }

    /// <summary>
    /// Lets following take a server as it is, although it may lack changes that were followed before, and then runs.
    /// </summary>
    public async Task<Answer<SyncStatus>> AcceptServerAsync(Origin origin, CancellationToken cancellation)
    {
        if (!Follows)
        {
            return NotFollowed;
        }

        var forgotten = AppliedPosition.Load(StoreView.Of(_store)).Position;
        var note = new AuditEvent(JournalEvent.DirectoryServerAccepted, Before: forgotten);
        if (await _store.NoteAsync([note], origin) is { } refusal)
        {
            return refusal;
        }

        await AppliedPosition.ForgetAsync(_store.KeyValues);
        return await ReconcileAsync(cancellation);
    }

    /// <summary>Settles who an AFS entry is in the directory, for all the entries or none, and then runs.</summary>
    public Task<Answer<SyncStatus>> ResolveAsync(
        Verdict verdict,
        IReadOnlyList<EntryId> ids,
        Origin origin,
        CancellationToken cancellation
    ) => ExecuteAndRunAsync(PlanResolution(verdict, ids, cancellation), origin, cancellation);

    /// <summary>The command that <see cref="ResolveAsync"/> would execute just now.</summary>
    /// <exception cref="DirectoryFaultException">The directory could not be read in full.</exception>
    public Answer<Command> PlanResolution(
        Verdict verdict,
        IReadOnlyList<EntryId> ids,
        CancellationToken cancellation
    ) =>
        verdict == Verdict.Unlink
            ? ConflictResolver.Unlink(_store.Current.Cell, ids, Follows)
            : WithResolver(resolver => resolver.CommandFor(verdict, ids), cancellation);

    /// <summary>Links every entry to its copy in a directory that was loaded again, and then runs.</summary>
    public async Task<Answer<SyncStatus>> RelinkAsync(Origin origin, CancellationToken cancellation)
    {
        var command = WithResolver(resolver => resolver.Relink(), cancellation);
        return await ExecuteAndRunAsync(command, origin, cancellation);
    }

    /// <summary>
    /// Lets existing groups follow groups of the directory, all or none, and then runs. Or it only previews.
    /// </summary>
    public async Task<Answer<IReadOnlyList<GroupLinkPreview>>> LinkGroupsAsync(
        GroupLinkRequest request,
        Origin origin,
        CancellationToken cancellation
    )
    {
        if (_account?.Settings.Follow is not { } follow)
        {
            return NotFollowed;
        }

        var filters = GroupFilter.Of(request.Pairs.OfType<GroupPair>().Select(pair => pair.Filter));
        var run = CurrentMirror.Read(_account, follow, StoreView.Of(_store), filters, cancellation);
        var plan = run.Refusal ?? new GroupLinkPlanner(run.Value, _store.Current.Cell).Plan(request);
        if (plan.IsRefused(out var refusal))
        {
            return refusal;
        }

        if (!request.Apply)
        {
            return Answer.Of(plan.Value.Previews);
        }

        var status = await ExecuteAndRunAsync(Answer.Of(plan.Value.Command), origin, cancellation);
        return status.Refusal ?? Answer.Of(plan.Value.Previews);
    }

    /// <summary>
    /// Takes over the entries that are in the way of published groups, and then runs. Or it only previews.
    /// </summary>
    public async Task<Answer<IReadOnlyList<AdoptionPreview>>> AdoptEntriesAsync(
        AdoptionRequest request,
        Origin origin,
        CancellationToken cancellation
    )
    {
        if (_account?.Settings is not { Publish: { } publish } settings)
        {
            return new Refusal(RefusalCode.BadArgument, "No groups are published. Set Directory.Publish.Base.");
        }

        // This run marks the blocked groups as unfinished, so that their corrections are neither drift nor held.
        if (request.Apply)
        {
            await ReconcileAsync(cancellation);
        }

        var state = PublisherState.Load(StoreView.Of(_store));
        var chosen = new SessionFactory(_account).Open(
            opened => PlannersFor(opened).Judge(state, request.Apply),
            first: null,
            cancellation
        );
        using var session = chosen.Session;
        var previews = await new EntryAdopter(_store, PlannersFor(session)).AdoptAsync(request, origin);
        if (request.Apply)
        {
            await ReconcileAsync(cancellation);
        }

        return previews;

        RunPlanners PlannersFor(LdapSession opened) => new(opened, settings, publish, _store.Policy);
    }

    /// <summary>The DN at which a group is published, or null if the settings or its flags keep it back.</summary>
    public string? PublishedDnOf(EntryId group)
    {
        if (_account?.Settings.Publish is not { } publish)
        {
            return null;
        }

        return PublishedGroup.DnOf(group, _store, publish)?.Text;
    }

    /// <summary>Whether a password is that of the directory entry to which a user is linked.</summary>
    /// <exception cref="DirectoryFaultException">The directory could not be asked.</exception>
    public bool CheckPassword(DirectoryLink link, string password, CancellationToken cancellation) =>
        _account is not null && PasswordCheck.Accepts(_account, link, password, cancellation);

    private static AuditEvent ApprovalNote(Direction direction, HeldPlan plan)
    {
        var details = new
        {
            Direction = direction,
            Plan = plan.Id,
            plan.Removals,
            plan.Reason,
        };
        return new AuditEvent(JournalEvent.HeldPlanApproved, After: details);
    }

    /// <summary>A verdict is about the directory as it is now, so that is read anew.</summary>
    private Answer<Command> WithResolver(
        Func<ConflictResolver, Answer<Command>> resolve,
        CancellationToken cancellation
    )
    {
        if (_account?.Settings.Follow is not { } follow)
        {
            return NotFollowed;
        }

        var run = CurrentMirror.Read(_account, follow, StoreView.Of(_store), newFilters: [], cancellation);
        return run.Refusal ?? resolve(new ConflictResolver(_store.Current.Cell, run.Value.Mirror, follow));
    }

    private async Task<Answer<SyncStatus>> ExecuteAndRunAsync(
        Answer<Command> command,
        Origin origin,
        CancellationToken cancellation
    )
    {
        if (command.IsRefused(out var unresolvable))
        {
            return unresolvable;
        }

        var decision = await _store.ExecuteAsync(command.Value, origin);
        if (decision.IsRefused(out var refusal))
        {
            return refusal;
        }

        return await ReconcileAsync(cancellation);
    }
}
