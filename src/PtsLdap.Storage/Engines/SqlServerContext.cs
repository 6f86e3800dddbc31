using System.Data;
using System.Data.Common;
using Microsoft.Data.SqlClient;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Engines;

/// <summary>The tables on SQL Server.</summary>
internal sealed class SqlServerContext(string connectionString) : ServerContext(BinaryCollation)
{
    public const string BinaryCollation = "Latin1_General_100_BIN2";

    private static readonly RowCountInterceptor RowCounts = new();

    public SqlConnectionStringBuilder Settings => new(connectionString);

    /// <summary>Without XACT_ABORT, the statements after one that fails would still run, and be committed.</summary>
    public override string BeginSql => "SET XACT_ABORT ON; BEGIN TRANSACTION;";

    /// <summary>
    /// A text with parameters runs as a procedure, which must not end a transaction that it has not begun.
    /// </summary>
    public override bool CanCommitByText => false;

    /// <summary>Puts the defaults first, so that the keywords of the given connection string override them.</summary>
    public static string ConnectionStringFor(string given, ConnectionUse use)
    {
        // Without NeverBlock, SqlClient would go on failing for up to a minute after the database is back.
        var defaults =
            $"Connect Timeout={TimeoutSeconds};Command Timeout={TimeoutSeconds};Pool Blocking Period=NeverBlock";
        if (MayBeListener(new SqlConnectionStringBuilder(given)))
        {
            // An Always On listener has an address in each subnet, and only one answers. This tries all at once.
            defaults += ";MultiSubnetFailover=true";
        }

        var builder = new SqlConnectionStringBuilder($"{defaults};{given}");
        if (use == ConnectionUse.Import)
        {
            builder.ConnectTimeout = Storage.Database.LongTimeoutSeconds;
        }

        // SqlClient would reopen a lost connection in silence, and the writer must know of a failover.
        builder.ConnectRetryCount = 0;
        builder.Pooling &= use == ConnectionUse.Usual;
        return builder.ToString();
    }

    public override bool IsRejection(Exception fault) => SqlServerErrors.IsRejection(fault);

    /// <summary>If the database does not allow snapshot isolation, changes wait until the reader is done.</summary>
    public override IDisposable BeginReadOnly()
    {
        var transaction = AllowsSnapshotIsolation()
            ? Database.BeginTransaction(IsolationLevel.Snapshot)
            : base.BeginReadOnly();
        return new IsolatedRead(this, transaction);
    }

    /// <summary>A login gets the same error for a database that is being recovered, so the server's list decides.</summary>
    public override bool IsDatabaseMissing()
    {
        try
        {
            Database.OpenConnection();
            return false;
        }
        catch (Exception fault) when (StoreException.CausesOf(fault).Any(SqlServerErrors.IsClosedDatabase))
        {
            if (MayDatabaseExist())
            {
                throw;
            }

            return true;
        }
    }

    /// <summary>EF Core turns READ_COMMITTED_SNAPSHOT on in a database that it creates, but not snapshot isolation.</summary>
    public override void CreateDatabase()
    {
        this.GetService<IRelationalDatabaseCreator>().Create();
        Database.ExecuteSqlRaw("ALTER DATABASE CURRENT SET ALLOW_SNAPSHOT_ISOLATION ON");
    }

    public override IEnumerable<Finding> Advise(bool hasTables) => SqlServerCheckup.Run(this, hasTables);

    public bool AllowsSnapshotIsolation() =>
        Ask("SELECT COUNT(*) FROM sys.databases WHERE name = DB_NAME() AND snapshot_isolation_state = 1") == "1";

    protected override RowWriter NewRowWriter() => new SqlServerRowWriter(this);

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder)
    {
        optionsBuilder.UseSqlServer(connectionString).AddInterceptors(RowCounts);
        base.OnConfiguring(optionsBuilder);
    }

    /// <summary>
    /// SqlClient refuses MultiSubnetFailover with mirroring, a named instance, or any protocol but TCP.
    /// </summary>
    private static bool MayBeListener(SqlConnectionStringBuilder given)
    {
        string[] otherProtocols = ["np:", "lpc:", "admin:", "("];
        var server = given.DataSource.Trim();
        var isTcp =
            server != "."
            && !otherProtocols.Any(prefix => server.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));
        return isTcp && !server.Contains('\\') && given.FailoverPartner.Length == 0;
    }

    private bool MayDatabaseExist()
    {
        var master = Settings;
        master.InitialCatalog = "master";
        master.Pooling = false;
        using var connection = new SqlConnection(master.ToString());
        using var command = new SqlCommand("SELECT COUNT(*) FROM sys.databases WHERE name = @name", connection);
        command.Parameters.AddWithValue("@name", Settings.InitialCatalog);
        try
        {
            connection.Open();
            return command.ExecuteScalar() is not 0;
        }
        catch (SqlException)
        {
            return true;
        }
    }

    /// <summary>
    /// A session keeps the isolation level of its last transaction, even when it comes from the pool again.
    /// </summary>
    private sealed class IsolatedRead(SqlServerContext context, IDisposable transaction) : IDisposable
    {
        public void Dispose()
        {
            transaction.Dispose();
            if (context.Database.GetDbConnection().State == ConnectionState.Open)
            {
                context.Ask("SET TRANSACTION ISOLATION LEVEL READ COMMITTED");
            }
        }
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
