using PtsLdap.Sync.Following;
using PtsLdap.Sync.Following.Linking;
using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Reading;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Leading;

namespace PtsLdap.Sync.Operations;

/// <summary>
/// Lets administrators say which entry of the directory an AFS entry is, and which server is to be believed. Each
/// change is followed by a full run.
/// </summary>
public sealed class DirectoryLinks(ConfiguredDirectory directory, SyncLeadership leadership, SyncStore store)
{
    private static readonly Refusal NotFollowed = new(
        RefusalCode.BadArgument,
        "The directory is not followed. Set Directory.Follow."
    );

    /// <summary>Lets following take a server as it is, although it may lack changes that were followed before.</summary>
    public async Task<Answer<SyncStatus>> AcceptServerAsync(Origin origin, CancellationToken cancellation)
    {
        if (CheckMayChangeFollowing(origin.Caller) is { } denied)
        {
            return denied;
        }

        var forgotten = AppliedPosition.Load(store.View()).Position;
        var note = new AuditEvent(JournalEvent.DirectoryServerAccepted, Before: forgotten);
        if (await store.Writer.NoteAsync([note], origin) is { } refusal)
        {
            return refusal;
        }

        await AppliedPosition.ForgetAsync(store.KeyValues);
        return await leadership.RunInFullAsync(cancellation);
    }

    /// <summary>Settles who an AFS entry is in the directory, for all the entries or none.</summary>
    public Task<Answer<SyncStatus>> ResolveAsync(
        Verdict verdict,
        IReadOnlyList<EntryId> ids,
        Origin origin,
        CancellationToken cancellation
    ) => ExecuteAndRunAsync(PlanResolution(verdict, ids, origin.Caller, cancellation), origin, cancellation);

    /// <summary>The command that <see cref="ResolveAsync"/> would execute just now.</summary>
    /// <exception cref="DirectoryFaultException">The directory could not be read in full.</exception>
    public Answer<Command> PlanResolution(
        Verdict verdict,
        IReadOnlyList<EntryId> ids,
        Caller caller,
        CancellationToken cancellation
    )
    {
        if (verdict == Verdict.Unlink)
        {
            return CheckIsAdministrator(caller)
                ?? ConflictResolver.Unlink(store.Current.Cell, ids, directory.IsFollowed);
        }

        var resolver = ReadResolver(caller, cancellation);
        return resolver.Refusal ?? resolver.Value.CommandFor(verdict, ids);
    }

    /// <summary>Links every entry to its copy in a directory that was loaded again.</summary>
    public Task<Answer<SyncStatus>> RelinkAsync(Origin origin, CancellationToken cancellation)
    {
        var resolver = ReadResolver(origin.Caller, cancellation);
        return ExecuteAndRunAsync(resolver.Refusal ?? resolver.Value.Relink(), origin, cancellation);
    }

    /// <summary>Lets existing groups follow groups of the directory, all or none. Or it only previews.</summary>
    public async Task<Answer<IReadOnlyList<GroupLinkPreview>>> LinkGroupsAsync(
        GroupLinkRequest request,
        Origin origin,
        CancellationToken cancellation
    )
    {
        if (CheckMayChangeFollowing(origin.Caller) is { } denied)
        {
            return denied;
        }

        var account = directory.Account!;
        var filters = GroupFilter.Of(request.Pairs.OfType<GroupPair>().Select(pair => pair.Filter));
        var run = CurrentMirror.Read(account, account.Settings.Follow!, store.View(), filters, cancellation);
        var plan = run.Refusal ?? new GroupLinkPlanner(run.Value, store.Current.Cell).Plan(request);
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

    private Refusal? CheckIsAdministrator(Caller caller) =>
        store.Reader.ViewFor(caller).AdministratorsOnly(SyncControl.Action);

    private Refusal? CheckMayChangeFollowing(Caller caller) =>
        CheckIsAdministrator(caller) ?? (directory.IsFollowed ? null : NotFollowed);

    /// <summary>A verdict is about the directory as it is now, so that is read anew.</summary>
    private Answer<ConflictResolver> ReadResolver(Caller caller, CancellationToken cancellation)
    {
        if (CheckMayChangeFollowing(caller) is { } denied)
        {
            return denied;
        }

        var account = directory.Account!;
        var follow = account.Settings.Follow!;
        var run = CurrentMirror.Read(account, follow, store.View(), newFilters: [], cancellation);
        return run.Refusal ?? Answer.Of(new ConflictResolver(store.Current.Cell, run.Value.Mirror, follow));
    }

    private async Task<Answer<SyncStatus>> ExecuteAndRunAsync(
        Answer<Command> command,
        Origin origin,
        CancellationToken cancellation
    )
    {
        var decision = command.Refusal ?? await store.Writer.ExecuteAsync(command.Value, origin);
        return decision.Refusal ?? Answer.Of(await leadership.RunInFullAsync(cancellation));
    }
}
