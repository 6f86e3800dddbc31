using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage.Tables;

/// <summary>
/// Reads a store that has not been migrated yet, so that an operator can see a plan before the upgrade. Migrations only
/// add tables and columns, and a new column starts out as null or zero.
/// </summary>
internal static class EarlierSchema
{
    public static IQueryable<TRow> Read<TRow>(CellContext context)
        where TRow : class
    {
        var table = context.TableOf<TRow>();
        var stored = StoredColumnsOf(table, context);
        var missing = table.Columns.Where(column => !stored.Contains(column.Name));
        var defaults = missing.Select(column => $", {(column.IsNullable ? "NULL" : "0")} AS \"{column.Name}\"");

        // Every name in the text comes from the model.
        var query = $"SELECT *{string.Concat(defaults)} FROM {table.QuotedName}";
        return context.Set<TRow>().FromSqlRaw(query);
    }

    private static HashSet<string> StoredColumnsOf(Table table, CellContext context)
    {
        using var command = context.Database.GetDbConnection().CreateCommand();
        command.CommandText = $"SELECT * FROM {table.QuotedName} WHERE 1 = 0";
        using var reader = command.ExecuteReader();
        return [.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetName)];
    }
}
