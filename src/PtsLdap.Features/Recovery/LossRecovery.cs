using Microsoft.EntityFrameworkCore;
using PtsLdap.Protection.Recovery;
using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Features.Recovery;

/// <summary>
/// What an administrator does after the store has gone back in time. Auditors may see what was lost.
/// </summary>
public sealed class LossRecovery(StoreReader store, StoreWriter writer, Journal journal, Database database)
{
    private const string Action = "recover lost changes";

    private static readonly JournalEvent[] EventsThatReplayHeeds =
    [
        JournalEvent.MemberAdded,
        JournalEvent.MemberRemoved,
        JournalEvent.MembershipEndChanged,
        JournalEvent.UserDeleted,
        JournalEvent.GroupDeleted,
    ];

    public Answer<RecoveryStatus> Status(Caller caller)
    {
        if (store.ViewFor(caller).AuditorsOnly(Action) is { } denied)
        {
            return denied;
        }
        var lostRows = database.Read(context => context.LostRows.Count());
        var last = database.Read(context => Rollback.ReadAll(context), longTimeout: true).LastOrDefault();
        return new RecoveryStatus(store.Current.WentBack, lostRows, last is null ? [] : Summarize(last));
    }

    /// <summary>The lost rows after a number, oldest first.</summary>
    public Answer<IReadOnlyList<JournalRecord>> LostRows(Caller caller, long after, int limit) =>
        store.ViewFor(caller).AuditorsOnly(Action)
        ?? Answer.Of<IReadOnlyList<JournalRecord>>(ReadLostRows(after, limit));

    private List<JournalRecord> ReadLostRows(long after, int limit) =>
        database.Read(
            context =>
            {
                var rows = context.LostRows.Where(row => row.Seq > after).OrderBy(row => row.Seq).Take(limit);
                return rows.Select(row => row.Json)
                    .AsEnumerable()
                    .Select(JournalRecord.TryParse)
                    .OfType<JournalRecord>()
                    .ToList();
            },
            longTimeout: true
        );

    /// <summary>Makes lost changes again, in one transaction. A change that cannot be made stops no other.</summary>
    public async Task<Answer<IReadOnlyList<ReplayStep>>> ReplayAsync(ReplayRequest request, Origin origin)
    {
        if (CheckCaller(store.CellNow, origin) is { } denied)
        {
            return await writer.RefuseAsync(nameof(Replay), denied, origin);
        }

        var lost = ReadLostChanges(request.Except ?? []);
        var since = ReadChangesAfter(lost.Count == 0 ? long.MaxValue : lost[0].Seq - 1);
        if (request.DryRun)
        {
            return Answer.Of(PlanFor(store.Current.Cell).Steps);
        }

        return await writer.SubmitAsync(origin, CarryOut);

        Replay PlanFor(Cell cell) => new(cell, store.Policy, lost, since, request.RemovalsOnly);

        Answer<IReadOnlyList<ReplayStep>> CarryOut(Batch batch)
        {
            if (CheckCaller(batch.Cell, origin) is { } refusal)
            {
                return refusal;
            }

            var replay = PlanFor(batch.Cell);
            var steps = replay.Steps;
            var summary = new
            {
                request.RemovalsOnly,
                Replayed = steps.Count(step => step.Outcome == ReplayOutcome.Replayed),
            };
            batch.Note(new AuditEvent(JournalEvent.LostChangesReplayed, After: summary), origin);
            foreach (var decision in replay.Decisions)
            {
                batch.Accept(decision, origin);
            }

            return Answer.Of(steps);
        }
    }

    /// <summary>Ends the alert. The lost rows are kept until the store next goes back.</summary>
    public Task<Answer<bool>> AcknowledgeAsync(Origin origin) => writer.SubmitAsync<bool>(origin, batch =>
        {
            if (CheckCaller(batch.Cell, origin) is { } refusal)
            {
                return refusal;
            }

            if (batch.WentBack)
            {
                batch.WentBack = false;
                batch.Note(new AuditEvent(JournalEvent.LossAcknowledged), origin);
                batch.Alongside(context =>
                    context.Cell.ExecuteUpdate(cell => cell.SetProperty(row => row.WentBack, false))
                );
            }

            return true;
        });

    private static List<string> Summarize(Rollback rollback)
    {
        var what =
            rollback.Record.Event == JournalEvent.StoreWentBack
                ? $"a node found that the store had gone back to row {rollback.LostAfter} of the journal"
                : $"the store was replaced with {rollback.Details.Source}";
        var when = FormattableString.Invariant($"{rollback.Record.Time:yyyy-MM-dd HH:mm:ss} UTC");
        return [$"At {when}, {what}.", .. RollbackWords.OfLoss(rollback.Details)];
    }

    private Refusal? CheckCaller(Cell cell, Origin origin) =>
        new CellView(cell, store.Policy, origin.Caller).AdministratorsOnly(Action);

    private List<LostChange> ReadLostChanges(IReadOnlyList<SeqRange> except)
    {
        var changes = new List<LostChange>();
        foreach (var record in ReadLostRows(after: 0, limit: int.MaxValue))
        {
            var isLeftOut = except.Any(range => record.Seq >= range.First && record.Seq <= range.Last);
            if (!isLeftOut && ChangeFormat.Read(record) is { } change)
            {
                changes.Add(new LostChange(record.Seq, change));
            }
        }

        return changes;
    }

    private List<Change> ReadChangesAfter(long seq)
    {
        var query = new JournalQuery(seq, Journal.PageSize) { Events = EventsThatReplayHeeds };
        return [.. journal.SearchAll(query).Select(ChangeFormat.Read).OfType<Change>()];
    }
}
