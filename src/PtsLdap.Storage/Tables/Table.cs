using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace PtsLdap.Storage;

/// <summary>A table as EF Core's model describes it, for the row writers that do not write through EF Core.</summary>
internal sealed class Table(IEntityType type)
{
    public string QuotedName { get; } = $"\"{type.GetTableName()}\"";

    public IReadOnlyList<Column> Columns { get; } = [.. type.GetProperties().Select(property => new Column(property))];

    public string QuotedColumnNames => string.Join(", ", Columns.Select(column => $"\"{column.Name}\""));
}
