using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Moving;

/// <summary>
/// Says that a store only mirrors a ptserver. Without it, a shadow that is started by mistake would undo every change
/// since the cut-over, and a server that is started too early would answer from a stale copy.
/// </summary>
public static class ShadowOwner
{
    private const string Topic = "shadow";
    private const int Item = 0;

    /// <summary>The node that mirrors into the store, or null if the store is no shadow's.</summary>
    public static string? NodeOf(Database database) =>
        database.Exists ? database.ReadValues(Topic).GetValueOrDefault(Item) : null;

    public static Task RemoveAsync(StoreWriter writer) =>
        writer.WriteAsync(batch => batch.WriteRows(rows => rows.DeleteValues(Topic, [Item])));

    internal static KeyValueRow RowFor(string node) => new(Topic, Item, node);
}
