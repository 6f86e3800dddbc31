using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>Writes rows within the context's transaction.</summary>
internal abstract class RowWriter(CellContext context) : IDisposable
{
    private const int IdsPerStatement = 1_000;

    protected CellContext Context => context;

    /// <summary>
    /// Moves the cell's row on to the version of <paramref name="after"/>. Returns false, and changes nothing, if
    /// another node has written or has taken the lease since <paramref name="before"/>.
    /// </summary>
    public abstract bool Advance(Snapshot before, Snapshot after);

    public abstract void Insert<T>(IEnumerable<T> rows)
        where T : class;

    public abstract void Update(IEnumerable<EntryRow> rows);

    public abstract void Delete(IEnumerable<EntryRow> rows);

    public abstract void Delete(IEnumerable<MembershipRow> rows);

    public void DeleteRetired(IEnumerable<EntryId> ids)
    {
        foreach (var chunk in ids.Select(id => id.Value).Chunk(IdsPerStatement))
        {
            var values = chunk.ToList();
            context.RetiredIds.Where(row => values.Contains(row.Id)).ExecuteDelete();
        }
    }

    public virtual void Dispose() { }

    protected Table TableOf<T>()
    {
        var entityType = context.Model.FindEntityType(typeof(T))
            ?? throw new ArgumentException($"{typeof(T)} has no table.");
        return new Table(entityType);
    }
}
