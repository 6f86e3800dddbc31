using System.Data;
using System.Data.Common;
using Microsoft.Data.SqlClient;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Storage;

namespace PtsLdap.Storage;

internal sealed class SqlServerContext(string connectionString) : CellContext("Latin1_General_100_BIN2")
{
    private static readonly Counting Counted = new();

    /// <summary>Without NeverBlock, SqlClient would go on failing for up to a minute after the database is back.</summary>
    public static string WithDefaults(string given) =>
        new SqlConnectionStringBuilder(
            $"Connect Timeout={TimeoutSeconds};Command Timeout={TimeoutSeconds};Pool Blocking Period=NeverBlock;{given}"
        ).ToString();

    /// <summary>The database, a key or a table exists already, or two nodes have deadlocked.</summary>
    public static bool IsCollision(Exception fault) => fault is SqlException { Number: 1801 or 2627 or 2714 or 1205 };

    /// <summary>Where the database does not allow snapshots, changes wait for the reader.</summary>
    public override IDisposable BeginReadOnly() =>
        Database
            .SqlQueryRaw<int>(
                "SELECT COUNT(*) AS Value FROM sys.databases WHERE name = DB_NAME() AND snapshot_isolation_state = 1"
            )
            .Single() == 1
            ? Database.BeginTransaction(IsolationLevel.Snapshot)
            : base.BeginReadOnly();

    protected override RowWriter NewRowWriter() => new OwnRowWriter(this);

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
        base.OnConfiguring(optionsBuilder.UseSqlServer(connectionString).AddInterceptors(Counted));

    /// <summary>
    /// A conditional update is judged by its count of rows, which NOCOUNT hides. A server's defaults,
    /// or an earlier statement, may have set that.
    /// </summary>
    private sealed class Counting : DbCommandInterceptor
    {
        public override InterceptionResult<int> NonQueryExecuting(
            DbCommand command,
            CommandEventData eventData,
            InterceptionResult<int> result
        )
        {
            if (eventData.CommandSource is CommandSource.ExecuteUpdate or CommandSource.ExecuteDelete)
            {
                command.CommandText = $"SET NOCOUNT OFF;\n{command.CommandText}";
            }

            return result;
        }
    }

    private sealed class OwnRowWriter(CellContext context) : ServerRowWriter(context)
    {
        protected override void Copy(Table table, IEnumerable<object> rows)
        {
            // Without CheckConstraints the copy would need the right to alter the table, and would leave its foreign keys untrusted.
            var transaction = (SqlTransaction?)Context.Database.CurrentTransaction?.GetDbTransaction();
            using var copy = new SqlBulkCopy(
                (SqlConnection)Context.Database.GetDbConnection(),
                SqlBulkCopyOptions.CheckConstraints | SqlBulkCopyOptions.KeepNulls,
                transaction
            )
            {
                DestinationTableName = table.Name.Replace("\"", "", StringComparison.Ordinal),
                BulkCopyTimeout = Context.Database.GetCommandTimeout() ?? 60,
            };
            using var data = new DataTable { Locale = System.Globalization.CultureInfo.InvariantCulture };
            foreach (var column in table.Columns)
            {
                copy.ColumnMappings.Add(data.Columns.Add(column.Name, column.Type).ColumnName, column.Name);
            }

            foreach (var row in rows)
            {
                data.Rows.Add([.. table.Columns.Select(column => column.ValueIn(row))]);
            }

            copy.WriteToServer(data);
        }
    }
}
