using Microsoft.EntityFrameworkCore;
using PtsLdap.Protection.Recovery;
using PtsLdap.Storage.Tables;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage.Guarding;

/// <summary>
/// The writes that make an earlier state of a store safe to use. They run under the lock on the cell's row.
/// </summary>
/// <param name="counters">The cell's row as it would be without these writes.</param>
internal sealed class RollbackWriter(CellContext context, CellRow counters, DateTime now)
{
    /// <summary>How far the ids jump beyond what a node has seen. Another node may have seen more.</summary>
    public const int MarginBeyondNode = 10_000;

    // The journal's numbers jump with the ids, and a new entry comes with many rows.
    private const long RowsPerId = 100;
    private const int MaxWarnings = 100;

    private MaxIds _maxIds = new(counters.MaxUserId, counters.MaxGroupId);
    private int _lastSerial = counters.LastSerial;

    public MaxIds MaxIds => _maxIds;

    public static long NextSeq(long highestKnown, IdMargins margins) => highestKnown + (margins.Others * RowsPerId) + 1;

    /// <returns>The warnings.</returns>
    public IReadOnlyList<string> KeepIds(Func<Cell, KeptIds> keep)
    {
        var before = context.ReadCellWithoutMembers(counters);
        var (after, warnings) = keep(before);
        context.Rows.WriteKeptIds(before, after);
        _maxIds = after.MaxIds;
        _lastSerial = after.LastSerial;

        var others = warnings.Count - MaxWarnings;
        return others > 0 ? [.. warnings.Take(MaxWarnings), $"And {others} more of these."] : warnings;
    }

    /// <returns>How many live tokens have ended.</returns>
    public int EndTokens(Func<TokenRow, bool> mustEnd)
    {
        var time = now;
        var live = context.Tokens.Where(row => row.Expires > time && row.Ended == null);
        var ended = live.AsEnumerable().Where(mustEnd).ToList();
        context.Rows.Delete(ended);
        return ended.Count;
    }

    /// <param name="keepsEarlier">Whether the rows of an earlier loss still wait for an administrator.</param>
    public void SaveLostRows(List<JournalRecord> records, bool keepsEarlier)
    {
        if (!keepsEarlier)
        {
            context.LostRows.ExecuteDelete();
        }

        // Nothing here can tell which of the lost groups were published, so all keep their names.
        if (PublishedNames.In(records).ToList() is [_, ..] lostNames)
        {
            PublishedNames.Write(context, [.. PublishedNames.Read(context), .. lostNames]);
        }

        context.Rows.Insert(Unsaved(records).Select(record => new LostRow(record.Seq, record.Time, record.ToJson())));
    }

    public List<JournalRecord> Unsaved(IEnumerable<JournalRecord> records)
    {
        var saved = context.LostRows.Select(row => new { row.Seq, row.Time }).ToHashSet();
        return [.. records.Where(record => !saved.Contains(new { record.Seq, record.Time }))];
    }

    /// <summary>Writes the row that tells of it, and moves the cell's row on to that.</summary>
    public void Finish(long seq, AuditEvent auditEvent, Origin origin, string? cellId, bool wentBack)
    {
        var position = new JournalPosition(seq, Batch.NewStamp());
        context.Rows.Insert([auditEvent.ToRow(position, now, origin, actorId: EntryId.Administrators)]);

        var maxIds = _maxIds;
        var lastSerial = _lastSerial;
        context.Cell.ExecuteUpdate(update =>
        {
            update.SetProperty(row => row.Version, position.Version);
            update.SetProperty(row => row.Stamp, position.Stamp);
            update.SetProperty(row => row.MaxUserId, maxIds.User);
            update.SetProperty(row => row.MaxGroupId, maxIds.Group);
            update.SetProperty(row => row.LastSerial, lastSerial);
            update.SetProperty(row => row.CellId, cellId);
            update.SetProperty(row => row.WentBack, wentBack);
        });
    }
}
