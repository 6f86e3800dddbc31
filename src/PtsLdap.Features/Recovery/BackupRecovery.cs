using PtsLdap.Features.Moving;
using PtsLdap.Features.Tokens;
using PtsLdap.Protection.Recovery;
using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Recovery;

/// <summary>
/// Carries over what the restore of a backup must not forget. It asks the store that is replaced, the node's own files,
/// and audit files that the administrator names. Create it before the tables are cleared.
/// </summary>
internal sealed class BackupRecovery
{
    // Where nothing remembers the ids, the margin is random. Otherwise a second restore of the same backup would give
    // out the same ids as the first.
    private const int WideMarginStep = 1_000;
    private const int LeastWideMarginSteps = 100;
    private const int MostWideMarginSteps = 1_000;

    private readonly CellContext _context;
    private readonly ImportOrder _order;
    private readonly CellRow _backup;
    private readonly CellRow _replaced;
    private readonly SeenState? _seen;
    private readonly Evidence _evidence = new();
    private readonly UsedIds _idsOfOtherCell = new();
    private readonly HashSet<string> _liveTokens = [];
    private readonly bool _replacesSameCell;
    private readonly bool _storeKnowsAll;
    private bool _nodeHasServedCell;

    public BackupRecovery(CellContext context, ImportOrder order, CellRow backup)
    {
        _context = context;
        _order = order;
        _backup = backup;
        _replaced = context.ReadCellRow();
        _seen = order.Options?.Node.LastSeen();
        if (_replaced.Version == 0)
        {
            return;
        }

        _replacesSameCell = IsOfSameCell(context, _replaced, backup);
        var cell = context.ReadCellWithoutMembers(_replaced);
        if (!_replacesSameCell)
        {
            _idsOfOtherCell.Add(cell);
            return;
        }

        _evidence.Add(SeenState.Of(Snapshot.Of(cell, _replaced)));
        _evidence.AddLostRows(NewerRows(context, backup).AsEnumerable().Select(Journal.ToRecord));
        _evidence.Ids.Add(cell);
        _liveTokens = [.. context.Tokens.Where(token => token.Ended == null).Select(token => token.Hash)];
        _storeKnowsAll = _replaced.Version >= backup.Version && _replaced.Version >= (_seen?.Version ?? 0);
    }

    /// <summary>How many rows of a store's journal a restore would discard.</summary>
    public static int CountNewerRows(CellContext context, CellRow backup) =>
        IsOfSameCell(context, context.ReadCellRow(), backup) ? NewerRows(context, backup).Count() : 0;

    /// <summary>Call it once the tables hold the backup.</summary>
    /// <returns>What the administrator must be told, in sentences.</returns>
    public List<string> Finish(RollbackDetails details, DateTime now)
    {
        AskNode();
        AskNamedAuditFiles();

        var nodeKnowsIds = _nodeHasServedCell && _seen is { AuditedTime: null } && _seen.Version >= _backup.Version;
        var unknownThrough = _evidence.UnknownThrough(_backup.Version);
        var knowsLastRow = _storeKnowsAll || nodeKnowsIds;
        var isComplete = (knowsLastRow && unknownThrough is null) || _order.Options is null;

        // To restore over a store that has lost nothing is to ask that its later changes be undone.
        var isUndoing = _order.Options is null || (_storeKnowsAll && _order.Options.AuditFolder is null);
        var margins = ChooseMargins(nodeKnowsIds);
        var highestSeq = new[] { _backup.Version, _replaced.Version, _evidence.Version, _seen?.Version ?? 0 }.Max();

        var writer = new RollbackWriter(_context, _backup, now);
        var lostRows = _evidence.RowsToReplay(_backup.Version);
        var replacesOtherCell =
            (_replaced.Version > 0 && !_replacesSameCell) || (_seen is not null && !_nodeHasServedCell);
        details = details with
        {
            LostAfter = replacesOtherCell ? 0 : _backup.Version,
            KnownThrough =
                isComplete || _storeKnowsAll || replacesOtherCell
                    ? highestSeq
                    : _evidence.UnbrokenThrough(_backup.Version),
            UnknownThrough = unknownThrough,
            RedidRemovals = !isUndoing,
            LostRows = lostRows.Count,
            IsComplete = isComplete,
            Warnings = writer.KeepIds(cell => KeepIds(cell, margins)),
            TokensEnded = EndTokens(writer, isComplete),
        };

        var earlierLossWaits = _replacesSameCell && _replaced.WentBack;
        writer.SaveLostRows(lostRows, keepsEarlier: earlierLossWaits);
        var wentBack = earlierLossWaits || lostRows.Count > 0 || !isComplete;
        var auditEvent = new AuditEvent(JournalEvent.BackupRestored, After: details);
        writer.Finish(RollbackWriter.NextSeq(highestSeq, margins), auditEvent, _order.Origin, ChooseCellId(), wentBack);
        if (!isUndoing)
        {
            new LostRemovals(_order.Policy, TokenSweep.Run).Redo(
                _context,
                lostRows,
                details with
                {
                    LostAfter = _backup.Version,
                },
                now
            );
        }

        return RollbackWords.OfRestore(details, margins, writer.MaxIds, wentBack);
    }

    private static bool IsOfSameCell(CellContext context, CellRow stored, CellRow backup)
    {
        var hasSameId = stored.CellId is not null && stored.CellId == backup.CellId;
        return hasSameId || Journal.Holds(context, backup.Position);
    }

    private static IQueryable<JournalRow> NewerRows(CellContext context, CellRow backup)
    {
        var version = backup.Version;
        return context.Journal.Where(row => row.Seq > version).OrderBy(row => row.Seq);
    }

    private void AskNode()
    {
        _nodeHasServedCell = _storeKnowsAll;
        // The store knows the ids, but its rows may have been pruned.
        var hasAllRows = _storeKnowsAll && _evidence.UnknownThrough(_backup.Version) is null;
        if (hasAllRows || _order.Options?.Node is not { } node)
        {
            return;
        }

        var audit = AuditComparison.Of(_context, node.AuditFolder);
        var hasSameId = _seen?.CellId is not null && _seen.CellId == _backup.CellId;
        _nodeHasServedCell |= hasSameId || audit.SharesRow || _seen?.IsInJournal(_context) == true;
        if (_nodeHasServedCell)
        {
            _evidence.Add(_seen ?? SeenState.Nothing);
            _evidence.AddLostRows(audit.LostRows, knowsIds: _storeKnowsAll);
        }
    }

    private void AskNamedAuditFiles()
    {
        if (_order.Options?.AuditFolder is not { } folder)
        {
            return;
        }

        var audit = AuditComparison.Of(_context, folder);
        var beginsAfterBackup = audit.LostRows.FirstOrDefault()?.Seq > _backup.Version;
        var endsBeforeJournal = audit.LostRows.Count == 0 && new AuditFolder(folder).Days().Count > 0;
        if (!audit.SharesRow && !beginsAfterBackup && !endsBeforeJournal)
        {
            throw new StoreException(
                $"{folder} holds no audit log of the cell that is in the backup. Nothing was changed."
            );
        }

        _evidence.AddLostRows(audit.LostRows, knowsIds: _storeKnowsAll);
    }

    private IdMargins ChooseMargins(bool nodeKnowsIds)
    {
        if (_order.Options is not { } options)
        {
            return default;
        }

        _evidence.Ids.AddCounters(new MaxIds(options.MaxUserId ?? 0, options.MaxGroupId ?? 0), lastSerial: 0);
        if (_storeKnowsAll)
        {
            return default;
        }

        var wideMargin = Random.Shared.Next(LeastWideMarginSteps, MostWideMarginSteps) * WideMarginStep;
        var margin = nodeKnowsIds ? RollbackWriter.MarginBeyondNode : wideMargin;
        return new IdMargins(
            Users: options.MaxUserId is null ? margin : 0,
            Groups: options.MaxGroupId is null ? margin : 0,
            Others: margin
        );
    }

    private KeptIds KeepIds(Cell restored, IdMargins margins)
    {
        var kept = _evidence.Ids.KeepInEarlierState(restored, margins);
        return _idsOfOtherCell.IsEmpty ? kept : kept with { Cell = _idsOfOtherCell.KeepInOtherCell(kept.Cell) };
    }

    /// <summary>
    /// A link is used up without a row in the journal, so only the replaced store can tell that it was not.
    /// </summary>
    private int EndTokens(RollbackWriter writer, bool isComplete)
    {
        if (_storeKnowsAll)
        {
            return writer.EndTokens(token => !_liveTokens.Contains(token.Hash));
        }

        var revoked = _evidence.RevokedTokenIds();
        var endsAll = !isComplete && _order.Options?.KeepTokens != true;
        return writer.EndTokens(token => endsAll || token.Kind == TokenKind.Link || revoked.Contains(token.ShortId()));
    }

    /// <summary>The store keeps the id that its nodes know, because this replacement is meant.</summary>
    private string? ChooseCellId()
    {
        if (_nodeHasServedCell && _seen?.CellId is { } known)
        {
            return known;
        }

        var idForEmptyStore = _seen?.CellId ?? _backup.CellId ?? _replaced.CellId;
        return _replaced.Version > 0 ? _replaced.CellId : idForEmptyStore;
    }
}
