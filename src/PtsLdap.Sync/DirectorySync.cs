using Microsoft.Extensions.Logging;
using PtsLdap.Sync.Following;
using PtsLdap.Sync.Publishing;

namespace PtsLdap.Sync;

/// <summary>Keeps the directory and the store in step, on whichever node holds the lease, and answers the operator on any. It checks nobody's rights.</summary>
/// <param name="settings">Null if there is no directory.</param>
public sealed class DirectorySync(CellStore store, DirectorySettings? settings, TimeProvider time, ILogger log)
{
    private static readonly TimeSpan StatusPatience = TimeSpan.FromSeconds(3);

    private readonly Mailbox _mailbox = new(store, time);
    private volatile List<SyncWorker>? _workers;

    public bool Follows => settings?.Follow is not null;

    /// <summary>The status of the sync that this node runs; empty if it runs none.</summary>
    public SyncStatus LocalStatus => new([.. _workers?.Select(worker => worker.Status()) ?? []]);

    /// <summary>Runs until it is stopped, even if there is no directory.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        if (settings is not null)
        {
            await store.Cluster.LeadAsync(term => LeadAsync(term, stopping), stopping);
        }

        await Task.Delay(Timeout.Infinite, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public async Task<SyncStatus> StatusAsync(CancellationToken cancellation)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(StatusPatience);
        try
        {
            return await SendAsync(new Errand(), patience.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return new SyncStatus([
                .. NewWorkers()
                    .Select(idle =>
                        idle.Status() with
                        {
                            Error =
                                "No node runs the sync just now. If one has died, another takes over within ten seconds.",
                        }
                    ),
            ]);
        }
    }

    /// <exception cref="DirectoryFaultException">The directory could not be read in full.</exception>
    public IReadOnlyList<PlanReport> Plan(bool ldif, CancellationToken cancellation) =>
        [.. (_workers ?? NewWorkers()).Select(worker => worker.Plan(ldif, cancellation))];

    /// <summary>Waits for a full run in each direction.</summary>
    public Task<SyncStatus> ReconcileAsync(CancellationToken cancellation) =>
        SendAsync(new Errand(Run: true), cancellation);

    /// <summary>Carries out what is held: the plan of the given id, or whatever is held if none is given.</summary>
    public async Task<Answer<SyncStatus>> ApproveAsync(string? planId, Origin origin, CancellationToken cancellation)
    {
        var held = (await StatusAsync(cancellation))
            .Directions.Where(direction => direction.Held is { } plan && (planId ?? plan.Id) == plan.Id)
            .ToList();
        if (held.Count == 0)
        {
            return new Refusal(
                RefusalCode.NoEntry,
                planId is null ? "No plan is held." : "That plan is not held, or has changed. Look at the plan again."
            );
        }

        var approvals = held.Select(one => new Remark(
            JournalEvent.HeldPlanApproved,
            After: new
            {
                one.Direction,
                Plan = one.Held?.Id,
                one.Held?.Removals,
                one.Held?.Reason,
            }
        ));
        return await store.NoteAsync([.. approvals], origin)
            ?? Answer.Of(
                await SendAsync(new Errand(Run: true, [.. held.Select(one => one.Held?.Id ?? "")]), cancellation)
            );
    }

    /// <summary>Settles who an AFS entry is in the directory, for all the entries or none, and then runs.</summary>
    public async Task<Answer<SyncStatus>> ResolveAsync(
        Verdict verdict,
        IReadOnlyList<EntryId> ids,
        Origin origin,
        CancellationToken cancellation
    )
    {
        if (verdict != Verdict.Unlink && settings?.Follow is null)
        {
            return new Refusal(RefusalCode.BadArgument, "The directory is not followed. Set Directory.Follow.");
        }

        var (cell, claimants) = (
            store.Current.Cell,
            new Lazy<ILookup<EntryName, Source>>(() => ReadClaimants(cancellation))
        );
        var commands = ids.Select(id =>
                cell.Find(id) is { } entry
                    ? Settlement.CommandFor(verdict, entry, cell, claimants)
                    : Refusal.NoEntry(id)
            )
            .ToList();
        var refusal = commands.Select(command => command.Refusal).FirstOrDefault(refused => refused is not null)
            ?? (await store.ExecuteAsync(new Together([.. commands.Select(command => command.Value)]), origin)).Refusal;
        return refusal ?? Answer.Of(await ReconcileAsync(cancellation));
    }

    /// <summary>Where a group is published, by the settings and the privacy flags; null if it is not.</summary>
    public string? PublishedDnOf(EntryId group) =>
        settings?.Publish is { } publish ? PublishedGroup.DnOf(group, store, settings.Dialect, publish)?.Text : null;

    /// <summary>Whether a password is that of the directory entry to which a user is linked.</summary>
    /// <exception cref="DirectoryFaultException">The directory could not be asked.</exception>
    public bool CheckPassword(DirectoryLink link, string password, CancellationToken cancellation)
    {
        if (settings is null || link is not { Departed: null, Contested: false } || Dn.TryParse(link.Dn) is not { } dn)
        {
            return false;
        }

        // The DN may have passed to someone else since it was last read.
        using var service = new SessionFactory(settings).Open(cancellation);
        try
        {
            if (
                !(service.Read(dn, [settings.Dialect.UuidAttribute])?[settings.Dialect.UuidAttribute] ?? []).Contains(
                    link.Uuid,
                    StringComparer.OrdinalIgnoreCase
                )
            )
            {
                return false;
            }

            LdapSession
                .Open(settings, service.Server, connection => connection.Bind(link.Dn, password), cancellation)
                .Dispose();
            return true;
        }
        catch (DirectoryFaultException fault)
            when (fault.IsBadLogin
                || fault.InnerException is System.DirectoryServices.Protocols.DirectoryOperationException
            )
        {
            return false;
        }
    }

    private ILookup<EntryName, Source> ReadClaimants(CancellationToken cancellation)
    {
        using var session = new SessionFactory(settings!).Open(cancellation);
        return new Follower(store, settings!, settings!.Follow!, time).Claimants(session);
    }

    /// <summary>Following comes first, so that one run brings a new person all the way to the published groups.</summary>
    private List<SyncWorker> NewWorkers()
    {
        ISyncJob?[] jobs =
        [
            settings?.Follow is { } follow ? new Follower(store, settings, follow, time) : null,
            settings?.Publish is { } publish ? new Publisher(store, settings, publish, time) : null,
        ];
        return
        [
            .. jobs.OfType<ISyncJob>()
                .Select(job => new SyncWorker(
                    job,
                    new SessionFactory(settings!, () => store.Cluster.IsLeader),
                    time,
                    log
                )),
        ];
    }

    /// <summary>Each term begins from what is stored, since another node may have run in between.</summary>
    private async Task LeadAsync(CancellationToken term, CancellationToken stopping)
    {
        var workers = _workers = NewWorkers();
        await Task.WhenAll(
            workers
                .Select(worker => Task.Run(() => worker.RunAsync(term), CancellationToken.None))
                .Append(
                    store.Cluster.IsShared
                        ? Task.Run(
                            () => _mailbox.ServeAsync(errand => CarryOutAsync(workers, errand, term), term),
                            CancellationToken.None
                        )
                        : Task.CompletedTask
                )
        );
        _workers = null;

        // If this node was paused, a write of its own may have reached the directory late. The next leader should look at everything.
        if (!stopping.IsCancellationRequested)
        {
            await _mailbox.LeaveAsync(new Errand(Run: true)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private Task<SyncStatus> SendAsync(Errand errand, CancellationToken cancellation) =>
        _workers is { } workers ? CarryOutAsync(workers, errand, cancellation)
        : settings is null || !store.Cluster.IsShared ? Task.FromResult(LocalStatus)
        : _mailbox.SendAsync(errand, cancellation);

    private async Task<SyncStatus> CarryOutAsync(
        List<SyncWorker> workers,
        Errand errand,
        CancellationToken cancellation
    )
    {
        foreach (var worker in errand.Run ? workers : [])
        {
            await store.RefreshAsync();
            await worker
                .RequestFullRunAsync(
                    worker.Hold is { } hold && errand.Approved?.Contains(hold.Summary.Id) == true
                        ? hold
                        : null
                )
                .WaitAsync(cancellation);
        }

        return new SyncStatus([.. workers.Select(worker => worker.Status())]);
    }
}
