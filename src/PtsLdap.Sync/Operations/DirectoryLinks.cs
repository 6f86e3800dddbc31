using PtsLdap.Sync.Following;
using PtsLdap.Sync.Following.Linking;
using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Planning;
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

    /// <summary>What <see cref="ResolveAsync"/> would do to one entry just now.</summary>
    /// <exception cref="DirectoryFaultException">The directory could not be read in full.</exception>
    public Answer<ResolutionPreview> PreviewResolution(
        Verdict verdict,
        EntryId id,
        Caller caller,
        CancellationToken cancellation
    )
    {
        if (verdict is not (Verdict.Same or Verdict.New) || id.IsGroup)
        {
            var command = PlanResolution(verdict, [id], caller, cancellation);
            return command.Refusal ?? Answer.Of(new ResolutionPreview(command.Value, []));
        }

        var run = ReadDirectory(caller, newFilters: [], cancellation);
        if (run.IsRefused(out var refusal))
        {
            return refusal;
        }

        var cell = store.Current.Cell;
        var resolver = ResolverOf(run.Value);
        var planned = resolver.CommandFor(verdict, [id]);
        var members = new DirectoryMembers(run.Value, cell);
        var claimants = cell.Find(id) is { } user ? resolver.OtherClaimantsOf(user) : [];
        return planned.Refusal ?? Answer.Of(new ResolutionPreview(planned.Value, claimants.ConvertAll(Describe)));

        Claimant Describe(MirroredEntry person)
        {
            var groups = members.GroupsOfNewcomer(person).Select(group => $"{cell.Find(group)?.Name}");
            var shown = directory.People?.ShownTo(store.Reader.ViewFor(caller))?.At(person.Dn);
            return new Claimant(person.Dn.Text, shown, [.. groups.Order(StringComparer.Ordinal)]);
        }
    }

    /// <summary>The command that <see cref="RelinkAsync"/> would execute just now.</summary>
    public Answer<Command> PlanRelinking(Caller caller, CancellationToken cancellation)
    {
        var run = ReadDirectory(caller, newFilters: [], cancellation);
        return run.Refusal ?? ResolverOf(run.Value).Relink();
    }

    private Answer<Command> PlanResolution(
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

        var run = ReadDirectory(caller, newFilters: [], cancellation);
        return run.Refusal ?? ResolverOf(run.Value).CommandFor(verdict, ids);
    }

    /// <summary>Links every entry to its copy in a directory that was loaded again.</summary>
    public Task<Answer<SyncStatus>> RelinkAsync(Origin origin, CancellationToken cancellation) =>
        ExecuteAndRunAsync(PlanRelinking(origin.Caller, cancellation), origin, cancellation);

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

        var filters = GroupFilter.Of(request.Pairs.OfType<GroupPair>().Select(pair => pair.Filter));
        var run = ReadDirectory(origin.Caller, filters, cancellation);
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
    private Answer<PlanningRun> ReadDirectory(
        Caller caller,
        IEnumerable<GroupFilter> newFilters,
        CancellationToken cancellation
    ) =>
        CheckMayChangeFollowing(caller)
        ?? CurrentMirror.Read(
            directory.Account!,
            directory.Account!.Settings.Follow!,
            store.View(),
            newFilters,
            cancellation
        );

    private ConflictResolver ResolverOf(PlanningRun run) => new(store.Current.Cell, run.Mirror, run.Settings);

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
