using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Engines;

/// <summary>
/// Writes rows to a database server. EF Core writes the SQL, except that large inserts use the engine's own bulk copy.
/// </summary>
internal abstract class ServerRowWriter(CellContext context) : RowWriter(context)
{
    private const int MaxRowsWithoutBulkCopy = 100;
    private const int RowsPerBulkCopy = 50_000;
    private const int RowsPerCommand = 1_000;
    private const int DefaultBulkCopyTimeoutSeconds = 60;

    protected int BulkCopyTimeoutSeconds => Context.Database.GetCommandTimeout() ?? DefaultBulkCopyTimeoutSeconds;

    public override bool Advance(Snapshot before, Snapshot after)
    {
        var was = before.Position;
        var leader = before.Leader;
        var fence = before.Fence;
        var unchangedRow = Context.Cell.Where(row =>
            row.Version == was.Version && row.Stamp == was.Stamp && row.Leader == leader && row.Fence == fence
        );
        var updatedRows = unchangedRow.ExecuteUpdate(update =>
        {
            update.SetProperty(row => row.Version, after.Position.Version);
            update.SetProperty(row => row.Stamp, after.Position.Stamp);
            update.SetProperty(row => row.MaxUserId, after.Cell.MaxIds.User);
            update.SetProperty(row => row.MaxGroupId, after.Cell.MaxIds.Group);
            update.SetProperty(row => row.LastSerial, after.Cell.LastSerial);
        });
        return updatedRows == 1;
    }

    public override void Insert<T>(IEnumerable<T> rows)
    {
        foreach (var chunk in rows.Chunk(RowsPerBulkCopy))
        {
            if (chunk.Length <= MaxRowsWithoutBulkCopy)
            {
                Save(chunk, EntityState.Added, RowsPerInsert(TableOf<T>()));
            }
            else
            {
                BulkCopy(TableOf<T>(), chunk);
            }
        }
    }

    public override void Update(IEnumerable<EntryRow> rows) => Save(rows, EntityState.Modified);

    public override void Delete(IEnumerable<EntryRow> rows) => Save(rows, EntityState.Deleted);

    public override void Delete(IEnumerable<MembershipRow> rows)
    {
        // Each statement deletes members of the same group, whose id is the key.
        foreach (var same in rows.GroupBy(row => row.GroupId, row => row.MemberId))
        {
            foreach (var chunk in same.Chunk(RowsPerCommand))
            {
                var members = chunk.ToList();
                Context
                    .Memberships.Where(row => row.GroupId == same.Key && members.Contains(row.MemberId))
                    .ExecuteDelete();
            }
        }
    }

    protected abstract void BulkCopy(Table table, IEnumerable<object> rows);

    protected virtual int RowsPerInsert(Table table) => RowsPerCommand;

    private void Save(IEnumerable<object> rows, EntityState state, int rowsPerCommand = RowsPerCommand)
    {
        foreach (var chunk in rows.Chunk(rowsPerCommand))
        {
            foreach (var row in chunk)
            {
                Context.Entry(row).State = state;
            }

            Context.SaveChanges();
            Context.ChangeTracker.Clear();
        }
    }
}
