using PtsLdap.Storage.Journaling;

namespace PtsLdap.Storage.Flushing;

/// <summary>Brings the status of flushing from the node that does it to whoever asks, on any node.</summary>
public sealed class FlushReports
{
    private const string Topic = "flush-status";
    private const int Item = 0;

    // A report is written every two seconds. This allows for clocks that differ.
    private static readonly TimeSpan MaxAge = TimeSpan.FromSeconds(30);

    private readonly CellStore _store;

    internal FlushReports(CellStore store) => _store = store;

    /// <summary>The worker sets this while it flushes on this node.</summary>
    public Func<FlushStatus>? Local { get; set; }

    /// <summary>Whether this node is set to flush, if no other does.</summary>
    public bool IsEnabledHere { get; set; }

    public FlushStatus Read()
    {
        if (Local is { } local)
        {
            return local();
        }

        var now = _store.Time.GetUtcNow().UtcDateTime;
        if (_store.IsAway)
        {
            return new FlushStatus(
                Node: null,
                now,
                Servers: [],
                ["The status of flushing cannot be read while the store is unavailable."],
                Notes: []
            );
        }

        var stored = _store.Cluster.IsShared ? ReadStored() : null;
        if (stored?.Node is not null && now - stored.Time < MaxAge)
        {
            return stored;
        }

        var problem = IsEnabledHere
            ? "No node flushes the file servers just now."
            : "No node flushes the file servers. A node flushes only if it serves Rx and Afs.Flush.Enabled is true.";
        return new FlushStatus(Node: null, now, Servers: [], [problem], Notes: []);
    }

    /// <summary>The latest report of any node, however old.</summary>
    /// <exception cref="StoreException">It cannot be read.</exception>
    public FlushStatus? ReadStored()
    {
        var json = _store.KeyValues.Read(Topic).GetValueOrDefault(Item);
        return json is null ? null : JsonSerializer.Deserialize<FlushStatus>(json, JournalRecord.Json);
    }

    /// <exception cref="StoreException">It was not written.</exception>
    public Task WriteAsync(FlushStatus status) =>
        _store.KeyValues.WriteAsync(
            [(Topic, Item, JsonSerializer.Serialize(status, JournalRecord.Json))],
            needsLease: false
        );
}
