using PtsLdap.Protection.Recovery;
using PtsLdap.Storage.Tables;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage.Guarding;

/// <summary>Records that a node has found the store earlier than it had seen it.</summary>
internal sealed class NoticedLoss
{
    private static readonly Origin Server = new(Caller.Superuser, ChangeSource.Server);

    private readonly CellContext _context;
    private readonly SeenState _seen;
    private readonly Evidence _evidence = new();

    private NoticedLoss(
        CellContext context,
        SeenState seen,
        NodeFiles files,
        IEnumerable<JournalRecord> recentRows,
        Cell? cellInMemory
    )
    {
        _context = context;
        _seen = seen;
        _evidence.Add(seen);
        _evidence.AddLostRows(AuditComparison.Of(context, files.AuditFolder).LostRows);
        _evidence.AddLostRows(AuditComparison.Of(recentRows, new JournalCursor(context)).LostRows);
        if (cellInMemory is not null)
        {
            _evidence.Ids.Add(cellInMemory);
        }
    }

    /// <summary>It writes nothing if another node has recorded the loss, and this one has nothing to add.</summary>
    /// <param name="recentRows">Rows that the node has seen, and that may not have reached its audit log.</param>
    /// <param name="cellInMemory">Null if the store went back while the node was stopped.</param>
    /// <param name="removals">Null if the store is empty, and so has nothing to take away.</param>
    public static void Record(
        CellContext context,
        SeenState seen,
        NodeFiles files,
        IEnumerable<JournalRecord> recentRows,
        Cell? cellInMemory,
        LostRemovals? removals,
        TimeProvider time
    )
    {
        // The lock comes first, so that no other node allocates an id while the audit log is read.
        using var transaction = context.Database.BeginTransaction();
        context.LockCell();
        new NoticedLoss(context, seen, files, recentRows, cellInMemory).Write(
            removals,
            Batch.Storable(time.GetUtcNow())
        );
        transaction.Commit();
    }

    private void Write(LostRemovals? removals, DateTime now)
    {
        var stored = _context.ReadCellRow();
        var writer = new RollbackWriter(_context, stored, now);
        var earlier = Rollback.ReadAll(_context, after: _seen.Version).FirstOrDefault();
        var lostAfter = FindLastKeptSeq();
        var lostRows = _evidence.RowsToReplay(lostAfter);
        var countersAreAhead = stored.MaxUserId >= _seen.MaxIds.User && stored.MaxGroupId <= _seen.MaxIds.Group;
        var idsAreKeptAlready = earlier is not null && countersAreAhead;
        if (idsAreKeptAlready && writer.Unsaved(lostRows).Count == 0)
        {
            return;
        }

        var margins = idsAreKeptAlready ? default : IdMargins.Of(RollbackWriter.MarginBeyondNode);
        var unknownThrough = _evidence.UnknownThrough(lostAfter);
        var isComplete = unknownThrough is null;
        var details = new RollbackDetails
        {
            LostAfter = lostAfter,
            KeptThrough = stored.Version,
            KnownThrough = isComplete ? _evidence.Version : _evidence.UnbrokenThrough(lostAfter),
            UnknownThrough = unknownThrough,
            RedidRemovals = removals is not null,
            LostRows = lostRows.Count,
            IsComplete = isComplete,
            Warnings = writer.KeepIds(cell => _evidence.Ids.KeepInEarlierState(cell, margins)),
            TokensEnded = EndTokens(writer, isComplete, issuedBefore: earlier?.Record.Time ?? DateTime.MaxValue),
        };
        writer.SaveLostRows(lostRows, keepsEarlier: stored.WentBack);

        var seq = RollbackWriter.NextSeq(Math.Max(stored.Version, _evidence.Version), margins);
        var auditEvent = new AuditEvent(JournalEvent.StoreWentBack, After: details);
        writer.Finish(seq, auditEvent, Server, _seen.CellId ?? stored.CellId, wentBack: true);
        removals?.Redo(_context, lostRows, details, now);
    }

    private long FindLastKeptSeq()
    {
        var firstLost = _evidence.LostRows.FirstOrDefault()?.Seq ?? _seen.Version;
        return _context.Journal.Where(row => row.Seq < firstLost).Max(row => (long?)row.Seq) ?? 0;
    }

    /// <summary>
    /// Where a lost row is unknown, any token may have been revoked. A link is used up without a row.
    /// </summary>
    private int EndTokens(RollbackWriter writer, bool isComplete, DateTime issuedBefore)
    {
        var revoked = _evidence.RevokedTokenIds();
        return writer.EndTokens(token =>
        {
            var mayBeRevoked = !isComplete || token.Kind == TokenKind.Link;
            return revoked.Contains(token.ShortId()) || (mayBeRevoked && token.Issued < issuedBefore);
        });
    }
}
