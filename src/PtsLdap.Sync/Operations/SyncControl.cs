using PtsLdap.Sync.Running.Leading;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Operations;

/// <summary>
/// Shows the sync to auditors, and lets administrators run it. It runs on whichever node holds the lease, and these
/// operations work on any node.
/// </summary>
public sealed class SyncControl(SyncLeadership leadership, StoreReader store, StoreWriter writer, KeyValueStore values)
{
    internal const string Action = "operate the sync";

    public async Task<Answer<SyncStatus>> StatusAsync(
        Caller caller,
        StatusFilter? filter,
        CancellationToken cancellation
    ) => store.ViewFor(caller).AuditorsOnly(Action) ?? Answer.Of(await leadership.StatusAsync(filter, cancellation));

    /// <summary>The stored runs of one direction, newest first.</summary>
    public Answer<IReadOnlyList<RunReport>> Runs(Caller caller, Direction direction) =>
        store.ViewFor(caller).AuditorsOnly(Action)
        ?? Answer.Of<IReadOnlyList<RunReport>>([.. new StoredRuns(direction, values).Read()]);

    /// <summary>Says what a full run would do in each direction, and changes nothing.</summary>
    /// <exception cref="DirectoryFaultException">The directory could not be read in full.</exception>
    public Answer<IReadOnlyList<PlanReport>> Plan(Caller caller, bool ldif, CancellationToken cancellation) =>
        store.ViewFor(caller).AuditorsOnly(Action) ?? Answer.Of(leadership.Plan(ldif, cancellation));

    /// <summary>Waits for a full run in each direction.</summary>
    public async Task<Answer<SyncStatus>> RunAsync(Caller caller, CancellationToken cancellation) =>
        store.ViewFor(caller).AdministratorsOnly(Action) ?? Answer.Of(await leadership.RunInFullAsync(cancellation));

    /// <summary>Records the approval of held removals in the journal, and then carries them out.</summary>
    /// <param name="planId">The id of the held plan, or null to approve every plan that is held.</param>
    public async Task<Answer<SyncStatus>> ApproveAsync(string? planId, Origin origin, CancellationToken cancellation)
    {
        if (store.ViewFor(origin.Caller).AdministratorsOnly(Action) is { } denied)
        {
            return denied;
        }

        var status = await leadership.StatusAsync(filter: null, cancellation);
        var approvedIds = new List<string>();
        var journalNotes = new List<AuditEvent>();
        foreach (var direction in status.Directions)
        {
            if (direction.Held is { } plan && (planId is null || planId == plan.Id))
            {
                var details = new
                {
                    direction.Direction,
                    Plan = plan.Id,
                    plan.Removals,
                    plan.Reason,
                };
                approvedIds.Add(plan.Id);
                journalNotes.Add(new AuditEvent(JournalEvent.HeldPlanApproved, After: details));
            }
        }

        if (approvedIds.Count == 0)
        {
            return new Refusal(
                RefusalCode.NoEntry,
                planId is null ? "No plan is held." : "That plan is not held, or has changed. Look at the plan again."
            );
        }

        if (await writer.NoteAsync(journalNotes, origin) is { } refusal)
        {
            return refusal;
        }

        return await leadership.SendAsync(new LeaderRequest(RunInFull: true, [.. approvedIds]), cancellation);
    }
}
