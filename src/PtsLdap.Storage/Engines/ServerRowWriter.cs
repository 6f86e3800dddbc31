using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>Writes to a database server. EF Core writes the SQL, except that many rows go in by the engine's own bulk copy.</summary>
internal abstract class ServerRowWriter(CellContext context) : RowWriter(context)
{
    private const int FewRows = 100;
    private const int BulkRows = 50_000;
    private const int KeysPerStatement = 1_000;

    public override bool Advance(Snapshot before, Snapshot after)
    {
        var (was, leader, mark, (maxUser, maxGroup), lastSerial) = (
            before.Mark,
            before.Leader,
            after.Mark,
            after.Cell.MaxIds,
            after.Cell.LastSerial
        );
        return Context
                .Cell.Where(row => row.Version == was.Version && row.Stamp == was.Stamp && row.Leader == leader)
                .ExecuteUpdate(row =>
                    row.SetProperty(cell => cell.Version, mark.Version)
                        .SetProperty(cell => cell.Stamp, mark.Stamp)
                        .SetProperty(cell => cell.MaxUserId, maxUser)
                        .SetProperty(cell => cell.MaxGroupId, maxGroup)
                        .SetProperty(cell => cell.LastSerial, lastSerial)
                ) == 1;
    }

    public override void Insert<T>(IEnumerable<T> rows)
    {
        foreach (var chunk in rows.Chunk(BulkRows))
        {
            if (chunk.Length <= FewRows)
            {
                Save(chunk, EntityState.Added);
            }
            else
            {
                Copy(TableOf<T>(), chunk);
            }
        }
    }

    public override void Update(IEnumerable<EntryRow> rows) => Save(rows, EntityState.Modified);

    public override void Delete(IEnumerable<EntryRow> rows) => Save(rows, EntityState.Deleted);

    public override void Delete(IEnumerable<MembershipRow> rows)
    {
        foreach (var same in rows.GroupBy(row => row.GroupId, row => row.MemberId))
        {
            foreach (var members in same.Chunk(KeysPerStatement).Select(some => some.ToList()))
            {
                Context
                    .Memberships.Where(row => row.GroupId == same.Key && members.Contains(row.MemberId))
                    .ExecuteDelete();
            }
        }
    }

    protected abstract void Copy(Table table, IEnumerable<object> rows);

    private void Save(IEnumerable<object> rows, EntityState state)
    {
        foreach (var chunk in rows.Chunk(KeysPerStatement))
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
