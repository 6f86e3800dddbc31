using PtsLdap.Protection.Recovery;
using PtsLdap.Storage.Tables;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage.Guarding;

/// <summary>
/// Makes the lost changes that took rights away again, in the transaction that records their loss. So no node that knows
/// of the loss ever answers with those rights.
/// </summary>
internal sealed class LostRemovals(Policy policy, CommitStep lastStep)
{
    private static readonly Origin Server = new(Caller.Superuser, ChangeSource.Server);

    /// <summary>Call it after <see cref="RollbackWriter.Finish"/>.</summary>
    public void Redo(CellContext context, IEnumerable<JournalRecord> lostRows, RollbackDetails details, DateTime now)
    {
        var lost = ChangesIn(lostRows);
        if (lost.Count == 0)
        {
            return;
        }

        var lostAfter = details.LostAfter;
        var newerRows = context.Journal.Where(row => row.Seq > lostAfter).OrderBy(row => row.Seq).ToList();
        var since = newerRows.Select(ChangeFormat.Read).OfType<Change>();
        var batch = new Batch(context.ReadSnapshot(context.ReadCellRow()), policy, now);
        var replay = new Replay(
            batch.Cell,
            policy with
            {
                IsShadow = false,
            },
            lost,
            since,
            removalsOnly: true,
            details.UnknownThrough ?? 0
        );
        if (replay.Decisions.Count == 0)
        {
            return;
        }

        Accept(batch, [replay], removalsOnly: true, Server);
        lastStep(batch, context);
        if (!batch.TryWrite(context))
        {
            throw new StoreException(
                "The cell's row has changed, though it was locked. Check for triggers on the table Cell."
            );
        }
    }

    public static List<LostChange> ChangesIn(IEnumerable<JournalRecord> lostRows)
    {
        var changes = new List<LostChange>();
        foreach (var record in lostRows)
        {
            if (ChangeFormat.Read(record) is { } change)
            {
                changes.Add(new LostChange(record.Seq, change));
            }

            if (record is { Event: JournalEvent.GroupDeleted, After: not null })
            {
                MarkAsPartOfDeletion(
                    changes,
                    firstSeq: record.Seq - ChangeFormat.ReadDeletedGroup(record).PrecedingRows
                );
            }
        }

        return changes;
    }

    /// <summary>Adds the decisions of some replays to a batch, after a row that says what they are.</summary>
    public static void Accept(Batch batch, IReadOnlyList<Replay> replays, bool removalsOnly, Origin origin)
    {
        var replayed = replays.SelectMany(replay => replay.Steps).Count(step => step.Outcome == ReplayOutcome.Replayed);
        batch.Note(
            new AuditEvent(
                JournalEvent.LostChangesReplayed,
                After: new { RemovalsOnly = removalsOnly, Replayed = replayed }
            ),
            origin
        );
        foreach (var decision in replays.SelectMany(replay => replay.Decisions))
        {
            batch.Accept(decision, origin);
        }
    }

    private static void MarkAsPartOfDeletion(List<LostChange> changes, long firstSeq)
    {
        for (var index = changes.Count - 1; index >= 0 && changes[index].Seq >= firstSeq; index--)
        {
            changes[index] = changes[index] with { IsPartOfDeletion = true };
        }
    }
}
