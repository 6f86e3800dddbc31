using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>Texts that the sync keeps in the store between runs, and that nodes leave for each other, by topic and number. They are not audited.</summary>
public sealed class Memos
{
    // Small enough that commands which share the transaction are not held up.
    private const int ChunkSize = 1_000;

    private readonly CellStore _store;
    private readonly Database _database;

    internal Memos(CellStore store, Database database) => (_store, _database) = (store, database);

    public Dictionary<int, string> Read(string topic) =>
        _database.Read(context =>
            context.Memos.Where(memo => memo.Topic == topic).ToDictionary(memo => memo.Item, memo => memo.Value)
        );

    /// <summary>Sets memos, and removes those whose value is null.</summary>
    /// <param name="needsLease">Whether only the node that runs the sync may write them.</param>
    /// <exception cref="StoreException">Some were not written.</exception>
    public async Task WriteAsync(IEnumerable<(string Topic, int Item, string? Value)> memos, bool needsLease = true)
    {
        foreach (var chunk in memos.Chunk(ChunkSize))
        {
            await _store.WriteAsync(context => Replace(context, chunk), needsLease).ConfigureAwait(false);
        }
    }

    private static void Replace(CellContext context, (string Topic, int Item, string? Value)[] memos)
    {
        foreach (
            var (topic, items) in memos
                .GroupBy(memo => memo.Topic, memo => memo.Item)
                .Select(same => (same.Key, same.ToList()))
        )
        {
            context.Memos.Where(memo => memo.Topic == topic && items.Contains(memo.Item)).ExecuteDelete();
        }

        context.Rows.Insert(
            memos
                .Select(memo => memo.Value is null ? null : new MemoRow(memo.Topic, memo.Item, memo.Value))
                .OfType<MemoRow>()
        );
    }
}
