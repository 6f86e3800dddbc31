using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace PtsLdap.Storage.Tables;

/// <summary>A column of a <see cref="Table"/>.</summary>
internal sealed class Column(IProperty property)
{
    private readonly RelationalTypeMapping _mapping = property.GetRelationalTypeMapping();
    private readonly IClrPropertyGetter _getter = property.GetGetter();
    private readonly Func<object?, object?>? _convert = property.GetTypeMapping().Converter?.ConvertToProvider;

    public string Name { get; } = property.GetColumnName();

    public string PropertyName => property.Name;

    public bool IsKey { get; } = property.IsPrimaryKey();

    public bool IsNullable { get; } = property.IsNullable;

    /// <summary>The .NET type of the values that <see cref="ValueIn"/> returns.</summary>
    public Type ValueType { get; } =
        property.GetTypeMapping().Converter?.ProviderClrType
        ?? Nullable.GetUnderlyingType(property.ClrType)
        ?? property.ClrType;

    /// <summary>The column's type in SQL.</summary>
    public string StoreType { get; } = property.GetColumnType();

    /// <summary>The value that a row has in this column, in the form that the database driver takes.</summary>
    public object ValueIn(object row)
    {
        var value = _getter.GetClrValue(row);
        if (value is null)
        {
            return DBNull.Value;
        }

        return _convert?.Invoke(value) ?? value;
    }

    /// <summary>The value that a row has in this column, as its property has it.</summary>
    public object? PropertyValueIn(object row) => _getter.GetClrValue(row);

    /// <summary>Makes a parameter of this column's type, from a value as the property would have it.</summary>
    public DbParameter CreateParameter(DbCommand command, string name, object? value) =>
        _mapping.CreateParameter(command, name, value, IsNullable);

    /// <summary>Sets the property from a value that the database driver has read.</summary>
    public void SetIn(object row, object stored)
    {
        var convert = property.GetTypeMapping().Converter?.ConvertFromProvider ?? (same => same);
        property.PropertyInfo?.SetValue(row, stored is DBNull ? null : convert(stored));
    }
}
