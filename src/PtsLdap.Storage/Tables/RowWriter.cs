using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>Writes rows within the context's transaction. EF Core writes the SQL, except where an engine has a much quicker way.</summary>
internal abstract class RowWriter(CellContext context) : IDisposable
{
    private const int FewRows = 100;
    private const int BulkRows = 50_000;
    private const int KeysPerStatement = 1_000;

    protected CellContext Context => context;

    /// <summary>Claims the next versions. False if another node has written, or has taken the lease, since <paramref name="before"/>.</summary>
    public virtual bool Advance(Snapshot before, Snapshot after)
    {
        var (was, leader, mark, (maxUser, maxGroup), lastSerial) = (before.Mark, before.Leader, after.Mark, after.Cell.MaxIds, after.Cell.LastSerial);
        return context.Cell.Where(row => row.Version == was.Version && row.Stamp == was.Stamp && row.Leader == leader).ExecuteUpdate(row => row
            .SetProperty(cell => cell.Version, mark.Version)
            .SetProperty(cell => cell.Stamp, mark.Stamp)
            .SetProperty(cell => cell.MaxUserId, maxUser)
            .SetProperty(cell => cell.MaxGroupId, maxGroup)
            .SetProperty(cell => cell.LastSerial, lastSerial)) == 1;
    }

    public virtual void Insert<T>(IEnumerable<T> rows)
        where T : class
    {
        foreach (var chunk in rows.Chunk(BulkRows))
        {
            if (chunk.Length <= FewRows)
                Save(chunk, EntityState.Added);
            else
                Copy(TableOf<T>(), chunk);
        }
    }

    public virtual void Update(IEnumerable<EntryRow> rows) => Save(rows, EntityState.Modified);

    public virtual void Delete(IEnumerable<EntryRow> rows) => Save(rows, EntityState.Deleted);

    public virtual void Delete(IEnumerable<MembershipRow> rows)
    {
        foreach (var (group, members) in rows.GroupBy(row => row.GroupId, row => row.MemberId).SelectMany(same => same.Chunk(KeysPerStatement).Select(some => (same.Key, some.ToList()))))
            context.Memberships.Where(row => row.GroupId == group && members.Contains(row.MemberId)).ExecuteDelete();
    }

    public virtual void Dispose()
    {
    }

    /// <summary>Inserts many rows in the engine's own quick way.</summary>
    protected abstract void Copy(Table table, IEnumerable<object> rows);

    protected Table TableOf<T>() => new(context.Model.FindEntityType(typeof(T)) ?? throw new ArgumentException($"{typeof(T)} has no table."));

    private void Save(IEnumerable<object> rows, EntityState state)
    {
        foreach (var chunk in rows.Chunk(KeysPerStatement))
        {
            foreach (var row in chunk)
                context.Entry(row).State = state;
            context.SaveChanges();
            context.ChangeTracker.Clear();
        }
    }
}
