using System.Data;
using System.Data.Common;
using Microsoft.Data.SqlClient;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace PtsLdap.Storage;

/// <summary>The tables on SQL Server.</summary>
internal sealed class SqlServerContext(string connectionString)
    : CellContext(binaryCollation: "Latin1_General_100_BIN2")
{
    // These are SQL Server's error numbers.
    private const int DeadlockVictim = 1205;
    private const int DatabaseAlreadyExists = 1801;
    private const int IndexAlreadyExists = 1913;
    private const int DuplicateKey = 2627;
    private const int ColumnAlreadyExists = 2705;
    private const int ObjectAlreadyExists = 2714;

    private static readonly RowCountInterceptor RowCounts = new();

    /// <summary>Puts the defaults first, so that the keywords of the given connection string override them.</summary>
    public static string WithDefaults(string given)
    {
        // Without NeverBlock, SqlClient would go on failing for up to a minute after the database is back.
        var defaults =
            $"Connect Timeout={TimeoutSeconds};Command Timeout={TimeoutSeconds};Pool Blocking Period=NeverBlock";
        return new SqlConnectionStringBuilder($"{defaults};{given}").ToString();
    }

    /// <summary>Whether a fault can mean that another node was creating the same store at the same time.</summary>
    public static bool IsCollision(Exception fault) =>
        fault
            is SqlException
            {
                Number: DatabaseAlreadyExists
                    or DuplicateKey
                    or ObjectAlreadyExists
                    or ColumnAlreadyExists
                    or IndexAlreadyExists
                    or DeadlockVictim
            };

    /// <summary>If the database does not allow snapshot isolation, changes wait until the reader is done.</summary>
    public override IDisposable BeginReadOnly() =>
        AllowsSnapshotIsolation() ? Database.BeginTransaction(IsolationLevel.Snapshot) : base.BeginReadOnly();

    protected override RowWriter NewRowWriter() => new SqlServerRowWriter(this);

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder)
    {
        optionsBuilder.UseSqlServer(connectionString).AddInterceptors(RowCounts);
        base.OnConfiguring(optionsBuilder);
    }

    private bool AllowsSnapshotIsolation()
    {
        const string Sql =
            "SELECT COUNT(*) AS Value FROM sys.databases WHERE name = DB_NAME() AND snapshot_isolation_state = 1";
        return Database.SqlQueryRaw<int>(Sql).Single() == 1;
    }

    /// <summary>
    /// Turns NOCOUNT off before each update and delete. The number of rows tells whether a conditional update took
    /// place, and NOCOUNT hides that number. The server's defaults or an earlier statement may have turned it on.
    /// </summary>
    private sealed class RowCountInterceptor : DbCommandInterceptor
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
}
