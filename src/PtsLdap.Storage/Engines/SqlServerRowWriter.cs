using System.Data;
using Microsoft.Data.SqlClient;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Engines;

/// <summary>Writes rows to SQL Server, with <see cref="SqlBulkCopy"/> for large inserts.</summary>
internal sealed class SqlServerRowWriter(CellContext context) : ServerRowWriter(context)
{
    // Without CheckConstraints, the copy would need the right to alter the table, and would leave the table's foreign
    // keys marked as not trusted.
    private const SqlBulkCopyOptions Options = SqlBulkCopyOptions.CheckConstraints | SqlBulkCopyOptions.KeepNulls;

    // With many more, their declaration passes 4,000 characters, and SqlClient sends it as the deprecated type ntext.
    private const int ParametersPerInsert = 200;

    protected override int RowsPerInsert(Table table) => ParametersPerInsert / table.Columns.Count;

    protected override void BulkCopy(Table table, IEnumerable<object> rows)
    {
        var transaction = (SqlTransaction?)Context.Database.CurrentTransaction?.GetDbTransaction();
        var connection = (SqlConnection)Context.Database.GetDbConnection();
        using var copy = new SqlBulkCopy(connection, Options, transaction)
        {
            DestinationTableName = table.QuotedName.Replace("\"", "", StringComparison.Ordinal),
            BulkCopyTimeout = BulkCopyTimeoutSeconds,
        };
        using var data = new DataTable { Locale = CultureInfo.InvariantCulture };
        foreach (var column in table.Columns)
        {
            data.Columns.Add(column.Name, column.ValueType);
            copy.ColumnMappings.Add(column.Name, column.Name);
        }

        foreach (var row in rows)
        {
            data.Rows.Add([.. table.Columns.Select(column => column.ValueIn(row))]);
        }

        copy.WriteToServer(data);
    }
}
