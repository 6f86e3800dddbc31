using PtsLdap.Storage.Nodes;

namespace PtsLdap.Features.Flushing;

/// <summary>Brings the status of flushing from the node that does it to whoever asks, on any node.</summary>
public sealed class FlushReports(StoreReader store, Cluster cluster, KeyValueStore values, TimeProvider time)
{
    private const string Topic = "flush-status";
    private const int Item = 0;

    // This is many reports, to allow for clocks that differ.
    private static readonly TimeSpan MaxAge = TimeSpan.FromSeconds(30);

    /// <summary>How often the node that flushes writes its report.</summary>
    public static TimeSpan Interval { get; } = TimeSpan.FromSeconds(2);

    /// <summary>The worker sets this while it flushes on this node.</summary>
    public Func<FlushStatus>? Local { get; set; }

    /// <summary>Whether this node is set to flush, if no other does.</summary>
    public bool IsEnabledHere { get; set; }

    public Answer<FlushStatus> ReadFor(Caller caller) =>
        store.ViewFor(caller).AuditorsOnly("see the file servers") ?? Answer.Of(Read());

    public FlushStatus Read()
    {
        if (Local is { } local)
        {
            return local();
        }

        var now = time.GetUtcNow().UtcDateTime;
        if (store.IsAway)
        {
            return new FlushStatus(
                Node: null,
                now,
                Servers: [],
                ["The status of flushing cannot be read while the store is unavailable."],
                Notes: []
            );
        }

        var stored = cluster.IsShared ? ReadStored() : null;
        if (stored?.Node is not null && now - stored.Time < MaxAge)
        {
            return stored;
        }

        var problem = IsEnabledHere
            ? "No node flushes the file servers just now."
            : "No node flushes the file servers. A node flushes only if it serves Rx and Afs.Flush.Enabled is true.";
        return new FlushStatus(Node: null, now, Servers: [], [problem], Notes: []);
    }

    /// <exception cref="StoreException">It was not written.</exception>
    public Task WriteAsync(FlushStatus status) => StoreAsync(JsonSerializer.Serialize(status, JournalRecord.Json));

    /// <inheritdoc cref="WriteAsync"/>
    public Task WithdrawAsync() => StoreAsync(json: null);

    private Task StoreAsync(string? json) =>
        cluster.IsShared && !store.IsAway
            ? values.WriteAsync([(Topic, Item, json)], needsLease: false)
            : Task.CompletedTask;

    private FlushStatus? ReadStored()
    {
        var json = values.Read(Topic).GetValueOrDefault(Item);
        return json is null ? null : JsonSerializer.Deserialize<FlushStatus>(json, JournalRecord.Json);
    }
}
