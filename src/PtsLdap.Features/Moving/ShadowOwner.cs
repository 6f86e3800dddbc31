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

    /// <summary>Deletes the row, and gives the node that it named.</summary>
    internal static string? Take(CellContext context)
    {
        var node = context.KeyValues.Where(row => row.Topic == Topic).Select(row => row.Value).SingleOrDefault();
        context.Rows.DeleteValues(Topic, [Item]);
        return node;
    }

    /// <summary>A restore leaves a store what it was, a shadow's or not. Otherwise its server would refuse to start again.</summary>
    /// <returns>What the administrator must be told.</returns>
    internal static string[] KeepAcrossRestore(CellContext context, string? nodeBefore)
    {
        var isBackupOfShadow = Take(context) is not null;
        if (nodeBefore is not null)
        {
            context.Rows.Insert([RowFor(nodeBefore)]);
            return [];
        }

        return isBackupOfShadow
            ? ["The backup is a shadow's, and lacks what ptserver changed after it. This store is no shadow's."]
            : [];
    }

    internal static KeyValueRow RowFor(string node) => new(Topic, Item, node);
}
