using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage;

/// <summary>Small texts that a worker keeps between runs, or that one node leaves for another. Each has a topic and a number. They are not audited.</summary>
public sealed class KeyValueStore(Database database, StoreWriter writer)
{
    /// <summary>The key of the console's cookies. It is in no backup, and stays when the cell is replaced.</summary>
    public const string CookieKeyTopic = "cookie-key";

    // A chunk is small, so that the commands which share its transaction are not delayed.
    private const int ChunkSize = 1_000;

    public Dictionary<int, string> Read(string topic) => database.ReadValues(topic);

    public string? Read(string topic, int item) => database.ReadValue(topic, item);

    /// <summary>Sets stored values, and removes those whose value is null.</summary>
    /// <param name="needsLease">Whether only the node that runs the sync may write them.</param>
    /// <exception cref="StoreException">Some were not written.</exception>
    public async Task WriteAsync(IEnumerable<(string Topic, int Item, string? Value)> values, bool needsLease = true)
    {
        foreach (var chunk in values.Chunk(ChunkSize))
        {
            await writer.WriteAsync(batch => batch.WriteRows(rows => Replace(rows, chunk)), needsLease);
        }
    }

    /// <summary>Stores a value unless the item has one. Of nodes that try at once, one wins.</summary>
    /// <exception cref="StoreException">It was not written.</exception>
    public Task AddIfAbsentAsync(string topic, int item, string value) =>
        writer.WriteAsync(batch =>
            batch.Alongside(context =>
            {
                if (!context.KeyValues.Any(row => row.Topic == topic && row.Item == item))
                {
                    context.Rows.Insert([new KeyValueRow(topic, item, value)]);
                }
            })
        );

    private static void Replace(RowWriter writer, (string Topic, int Item, string? Value)[] values)
    {
        foreach (var itemsOfTopic in values.GroupBy(row => row.Topic, row => row.Item))
        {
            writer.DeleteValues(itemsOfTopic.Key, [.. itemsOfTopic]);
        }

        var rows = new List<KeyValueRow>();
        foreach (var (topic, item, value) in values)
        {
            if (value is not null)
            {
                rows.Add(new KeyValueRow(topic, item, value));
            }
        }

        writer.Insert(rows);
    }
}
