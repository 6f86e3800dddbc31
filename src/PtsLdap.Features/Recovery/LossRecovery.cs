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

        var losses = ReadLosses(request.Except ?? []);
        if (request.DryRun)
        {
            return Answer.Of(StepsOf(PlanFor(store.Current.Cell)));
        }

        return await writer.SubmitAsync(origin, CarryOut);

        List<Replay> PlanFor(Cell cell)
        {
            var replays = new List<Replay>();
            foreach (var loss in losses)
            {
                var start = replays.LastOrDefault()?.After ?? cell;
                replays.Add(
                    new Replay(start, store.Policy, loss.Changes, loss.Since, request.RemovalsOnly, loss.UnknownThrough)
                );
            }

            return replays;
        }

        Answer<IReadOnlyList<ReplayStep>> CarryOut(Batch batch)
        {
            if (CheckCaller(batch.Cell, origin) is { } refusal)
            {
                return refusal;
            }

            var replays = PlanFor(batch.Cell);
            LostRemovals.Accept(batch, replays, request.RemovalsOnly, origin);
            return Answer.Of(StepsOf(replays));
        }

        static IReadOnlyList<ReplayStep> StepsOf(List<Replay> replays) =>
            [.. replays.SelectMany(replay => replay.Steps)];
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

    /// <summary>The store may have gone back several times. What is newer than one loss may be older than the next.</summary>
    private List<Loss> ReadLosses(IReadOnlyList<SeqRange> except)
    {
        var rollbacks = database.Read(context => Rollback.ReadAll(context), longTimeout: true);
        var rows = ReadLostRows(after: 0, limit: int.MaxValue)
            .Where(row => !except.Any(range => row.Seq >= range.First && row.Seq <= range.Last));
        var losses = new List<Loss>();
        foreach (var ofLoss in rows.GroupBy(row => rollbacks.Find(rollback => rollback.Discards(row))?.LostAfter))
        {
            // A second node may have added what it knew of the same loss. If the rows about the loss have been pruned,
            // so has what was changed after it.
            var latest = rollbacks.FindLast(rollback => rollback.LostAfter == ofLoss.Key);
            var unknownThrough = latest is null ? long.MaxValue : latest.Details.UnknownThrough ?? 0;
            losses.Add(new Loss(LostRemovals.ChangesIn(ofLoss), ReadChangesAfter(ofLoss.Key ?? 0), unknownThrough));
        }

        return losses;
    }

    private List<Change> ReadChangesAfter(long seq)
    {
        var query = new JournalQuery(seq, Journal.PageSize) { Events = EventsThatReplayHeeds };
        return [.. journal.SearchAll(query).Select(ChangeFormat.Read).OfType<Change>()];
    }

    private sealed record Loss(List<LostChange> Changes, List<Change> Since, long UnknownThrough);
}
