namespace PtsLdap.Sync.Running;

/// <summary>What a direction of the sync needs of the store while it runs.</summary>
public sealed record SyncStore(StoreReader Reader, StoreWriter Writer, Journal Journal, KeyValueStore KeyValues)
{
    public Snapshot Current => Reader.Current;

    internal StoreView View() => new(Current, Reader.Policy, KeyValues.Read, Journal);
}
