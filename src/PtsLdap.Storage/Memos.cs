using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage;

/// <summary>
/// A small key-value table. A memo is a text that the sync keeps between runs, or that one node leaves for another.
/// Its key is a topic and a number. Memos are not audited.
/// </summary>
public sealed class Memos
{
    // A chunk is small, so that the commands which share its transaction are not delayed.
    private const int ChunkSize = 1_000;

    private readonly CellStore _store;
    private readonly Database _database;

    internal Memos(CellStore store, Database database)
    {
        _store = store;
        _database = database;
    }

    public Dictionary<int, string> Read(string topic) => _database.ReadMemos(topic);

    /// <summary>Sets memos, and removes those whose value is null.</summary>
    /// <param name="needsLease">Whether only the node that runs the sync may write them.</param>
    /// <exception cref="StoreException">Some were not written.</exception>
    public async Task WriteAsync(IEnumerable<(string Topic, int Item, string? Value)> memos, bool needsLease = true)
    {
        foreach (var chunk in memos.Chunk(ChunkSize))
        {
            await _store
                .WriteAsync(batch => batch.WriteRows(rows => Replace(rows, chunk)), needsLease)
                .ConfigureAwait(false);
        }
    }

    private static void Replace(RowWriter writer, (string Topic, int Item, string? Value)[] memos)
    {
        foreach (var itemsOfTopic in memos.GroupBy(memo => memo.Topic, memo => memo.Item))
        {
            writer.DeleteMemos(itemsOfTopic.Key, [.. itemsOfTopic]);
        }

        var rows = new List<MemoRow>();
        foreach (var (topic, item, value) in memos)
        {
            if (value is not null)
            {
                rows.Add(new MemoRow(topic, item, value));
            }
        }

        writer.Insert(rows);
    }
}
