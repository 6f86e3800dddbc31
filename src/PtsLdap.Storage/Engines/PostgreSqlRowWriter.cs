using Microsoft.EntityFrameworkCore;
using Npgsql;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Engines;

/// <summary>Writes rows to PostgreSQL, with a binary COPY for large inserts.</summary>
internal sealed class PostgreSqlRowWriter(CellContext context) : ServerRowWriter(context)
{
    protected override void BulkCopy(Table table, IEnumerable<object> rows)
    {
        var connection = (NpgsqlConnection)Context.Database.GetDbConnection();
        var sql = $"COPY {table.QuotedName} ({table.QuotedColumnNames}) FROM STDIN (FORMAT BINARY)";
        using var copy = connection.BeginBinaryImport(sql);
        copy.Timeout = TimeSpan.FromSeconds(BulkCopyTimeoutSeconds);
        foreach (var row in rows)
        {
            copy.StartRow();
            foreach (var column in table.Columns)
            {
                copy.Write(column.ValueIn(row), column.StoreType);
            }
        }

        copy.Complete();
    }
}
