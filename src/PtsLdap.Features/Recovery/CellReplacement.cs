using Microsoft.EntityFrameworkCore;
using PtsLdap.Features.Moving;
using PtsLdap.Protection.Recovery;
using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Recovery;

/// <summary>
/// Carries over what an import of a whole cell must not forget. Create it before the tables are cleared.
/// </summary>
internal sealed class CellReplacement
{
    private readonly CellContext _context;
    private readonly ImportOrder _order;
    private readonly CellRow _replaced;
    private readonly Evidence _evidence = new();

    public CellReplacement(CellContext context, ImportOrder order)
    {
        _context = context;
        _order = order;
        _replaced = context.ReadCellRow();
        if (_replaced.Version > 0)
        {
            _evidence.Ids.Add(context.ReadCellWithoutMembers(_replaced));
        }
    }

    public void Finish(CellRow counters, RollbackDetails details, DateTime now)
    {
        var cellId = _replaced.CellId;
        var storeWasLost = _replaced.Version == 0;
        if (storeWasLost && _order.Options?.Node is { } node && node.LastSeen() is { } seen)
        {
            _evidence.Add(seen);
            _evidence.AddLostRows(AuditComparison.Of(_context, node.AuditFolder).LostRows);
            details = details with { LostAfter = 0, KnownThrough = _evidence.Version };
            cellId = seen.CellId;
        }

        var writer = new RollbackWriter(_context, counters, now);
        if (!_evidence.Ids.IsEmpty)
        {
            writer.KeepIds(cell => new KeptIds(_evidence.Ids.KeepInOtherCell(cell), Warnings: []));
        }

        // Changes that an earlier restore has lost mean nothing to the new cell.
        _context.LostRows.ExecuteDelete();
        var seq = Math.Max(_replaced.Version, _evidence.Version) + 1;
        writer.Finish(
            seq,
            new AuditEvent(JournalEvent.Imported, After: details),
            _order.Origin,
            cellId,
            wentBack: false
        );
    }
}
