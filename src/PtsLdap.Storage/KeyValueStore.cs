using PtsLdap.Storage.Tables;
using PtsLdap.Storage.Writing;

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

    /// <summary>Reads at least the given items. If they are many, it is quicker to read the whole topic.</summary>
    public Dictionary<int, string> Read(string topic, List<int> items) =>
        items.Count > ChunkSize
            ? Read(topic)
            : database.Read(context =>
                context
                    .KeyValues.Where(row => row.Topic == topic && items.Contains(row.Item))
                    .ToDictionary(row => row.Item, row => row.Value)
            );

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

    /// <summary>Sets or removes a value in the same commit as the batch's other rows.</summary>
    internal static void WriteIn(Batch batch, string topic, int item, string? value) =>
        batch.WriteRows(rows => Replace(rows, [(topic, item, value)]));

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
