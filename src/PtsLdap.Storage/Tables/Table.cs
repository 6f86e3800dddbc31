using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace PtsLdap.Storage.Tables;

/// <summary>A table as EF Core's model describes it, for the row writers that do not write through EF Core.</summary>
internal sealed class Table(IEntityType type)
{
    public string Name { get; } = type.GetTableName() ?? "";

    public string QuotedName { get; } = $"\"{type.GetTableName()}\"";

    public IReadOnlyList<Column> Columns { get; } = [.. type.GetProperties().Select(property => new Column(property))];

    public string QuotedColumnNames => string.Join(", ", Columns.Select(column => $"\"{column.Name}\""));

    public Column this[string propertyName] => ColumnsByProperty[propertyName];

    private Dictionary<string, Column> ColumnsByProperty =>
        field ??= Columns.ToDictionary(column => column.PropertyName);

    /// <summary>
    /// Reads the current result, which must have the columns in their order, and moves on to the next.
    /// </summary>
    public List<T> ReadRows<T>(DbDataReader reader)
    {
        var rows = new List<T>();
        while (reader.Read())
        {
            var row = Activator.CreateInstance<T>();
            foreach (var (index, column) in Columns.Index())
            {
                column.SetIn(row!, reader.GetValue(index));
            }

            rows.Add(row);
        }

        reader.NextResult();
        return rows;
    }
}
