using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>Texts that workers keep in the store between runs, by topic and number. They are not audited.</summary>
public sealed class Memos
{
    // Small enough that commands which share the transaction are not held up.
    private const int ChunkSize = 500;

    private readonly Writer _writer;
    private readonly Database _database;

    internal Memos(Writer writer, Database database) => (_writer, _database) = (writer, database);

    public Dictionary<int, string> Read(string topic) =>
        _database.Read(context => context.Memos.Where(memo => memo.Topic == topic).ToDictionary(memo => memo.Item, memo => memo.Value));

    /// <summary>Sets memos, and removes those whose value is null.</summary>
    /// <exception cref="StoreException">Some were not written.</exception>
    public async Task WriteAsync(string topic, IEnumerable<(int Item, string? Value)> memos)
    {
        foreach (var chunk in memos.Chunk(ChunkSize))
        {
            var items = chunk.Select(memo => memo.Item).ToList();
            var written = await _writer.SubmitAsync<bool>(batch =>
            {
                batch.Alongside(context =>
                {
                    context.Memos.Where(memo => memo.Topic == topic && items.Contains(memo.Item)).ExecuteDelete();
                    context.Memos.AddRange(chunk.Select(memo => memo.Value is null ? null : new MemoRow(topic, memo.Item, memo.Value)).OfType<MemoRow>());
                });
                return true;
            }).ConfigureAwait(false);
            if (written.IsRefused(out var refusal))
                throw new StoreException(_writer.Fault ?? refusal.Reason);
        }
    }
}
