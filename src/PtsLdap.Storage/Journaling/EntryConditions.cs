using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Journaling;

/// <summary>Chooses the rows of the journal that are about an entry.</summary>
/// <remarks>An old name and an old owner stand only in a row's JSON, whose form <see cref="EntryValues"/> fixes.</remarks>
internal static class EntryConditions
{
    private const int MaxFormerHolders = 100;

    public static IQueryable<JournalRow> Naming(this IQueryable<JournalRow> rows, int? id, string? name) =>
        rows.Where(row =>
            (id != null && (row.EntryId == id || row.OtherId == id))
            || (name != null && (row.EntryName == name || row.OtherName == name))
        );

    /// <inheritdoc cref="JournalQuery.IncludesFormer"/>
    public static IQueryable<JournalRow> NamingNowOrFormerly(
        this IQueryable<JournalRow> rows,
        NamedId entry,
        CellContext context
    )
    {
        var name = entry.Name;
        var quoted = JsonSerializer.Serialize(name, JournalRecord.Json);
        var asName = $"\"name\":{quoted},\"owner\"";
        var asOwner = entry.Id is { } owner ? OwnerText(owner) : $"\"name\":{quoted}}},\"creator\"";
        List<int?> ids = entry.Id is not null ? [entry.Id] : FormerHolders(context, name, asName);
        return rows.Where(row =>
            ids.Contains(row.EntryId)
            || ids.Contains(row.OtherId)
            || (name != null && (row.EntryName == name || row.OtherName == name))
            || (
                (row.Event == JournalEvent.Renamed || row.Event == JournalEvent.OwnerChanged)
                && row.Before!.Contains(asName)
            )
            || (
                (row.Event == JournalEvent.Orphaned || row.Event == JournalEvent.OwnerChanged)
                && row.Before!.Contains(asOwner)
            )
        );
    }

    public static IQueryable<JournalRow> HandedOverBy(this IQueryable<JournalRow> rows, int owner)
    {
        var asOwner = OwnerText(owner);
        return rows.Where(row => row.Event == JournalEvent.OwnerChanged && row.Before!.Contains(asOwner));
    }

    private static string OwnerText(int id) => FormattableString.Invariant($"\"owner\":{{\"id\":{id},");

    private static List<int?> FormerHolders(CellContext context, string? name, string asName) =>
        [
            .. context
                .Journal.Where(row =>
                    row.EntryId != null
                    && (
                        row.EntryName == name
                        || (
                            (row.Event == JournalEvent.Renamed || row.Event == JournalEvent.OwnerChanged)
                            && row.Before!.Contains(asName)
                        )
                    )
                )
                .Select(row => row.EntryId)
                .Distinct()
                .OrderBy(id => id)
                .Take(MaxFormerHolders),
        ];
}
