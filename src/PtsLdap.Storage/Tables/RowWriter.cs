using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage.Tables;

/// <summary>Writes rows within the context's transaction.</summary>
internal abstract class RowWriter(CellContext context) : IDisposable
{
    private const int KeysPerStatement = 1_000;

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

    public virtual void DeleteRetired(IEnumerable<EntryId> ids)
    {
        foreach (var chunk in ids.Select(id => id.Value).Chunk(KeysPerStatement))
        {
            var values = chunk.ToList();
            context.RetiredIds.Where(row => values.Contains(row.Id)).ExecuteDelete();
        }
    }

    public virtual void Delete(IEnumerable<TokenRow> rows)
    {
        foreach (var chunk in rows.Select(token => token.Hash).Chunk(KeysPerStatement))
        {
            var hashes = chunk.ToList();
            context.Tokens.Where(row => hashes.Contains(row.Hash)).ExecuteDelete();
        }
    }

    public virtual void DeleteTokensExpiredAt(DateTime now) =>
        context.Tokens.Where(row => row.Expires <= now).ExecuteDelete();

    public virtual void DeleteValues(string topic, List<int> items) =>
        context.KeyValues.Where(row => row.Topic == topic && items.Contains(row.Item)).ExecuteDelete();

    public virtual void Dispose() { }

    protected Table TableOf<T>() => context.TableOf<T>();
}
