using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace PtsLdap.Storage;

/// <summary>A table as EF Core's model has it, for the ways of writing that go around EF Core.</summary>
internal sealed class Table(IEntityType type)
{
    public string Name { get; } = $"\"{type.GetTableName()}\"";

    public IReadOnlyList<Column> Columns { get; } = [.. type.GetProperties().Select(property => new Column(property))];

    public string ColumnList => string.Join(", ", Columns.Select(column => $"\"{column.Name}\""));

    internal sealed class Column(IProperty property)
    {
        private readonly IClrPropertyGetter _getter = property.GetGetter();
        private readonly Func<object?, object?>? _convert = property.GetTypeMapping().Converter?.ConvertToProvider;

        public string Name { get; } = property.GetColumnName();

        public bool IsKey { get; } = property.IsPrimaryKey();

        public Type Type { get; } =
            property.GetTypeMapping().Converter?.ProviderClrType
            ?? Nullable.GetUnderlyingType(property.ClrType)
            ?? property.ClrType;

        public string StoreType { get; } = property.GetColumnType();

        public object ValueIn(object row) =>
            _getter.GetClrValue(row) is { } value ? _convert?.Invoke(value) ?? value : DBNull.Value;
    }
}
