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

    // An error of a higher class is a fault of the server or the connection, and not of the statement.
    private const int HighestClassOfStatementError = 16;

    // These are SQL Server's error numbers.
    private const int DeadlockVictim = 1205;
    private const int DatabaseAlreadyExists = 1801;
    private const int IndexAlreadyExists = 1913;
    private const int DuplicateKey = 2627;
    private const int ColumnAlreadyExists = 2705;
    private const int ObjectAlreadyExists = 2714;

    private static readonly RowCountInterceptor RowCounts = new();

    // These are the errors that SqlClient's own retry logic takes for transient. Then come those of a replica that is
    // changing its role (976, 978, 983), and of a connection that the server has closed (64, 10053, 10054).
    private static readonly int[] TransientErrors =
    [
        233,
        997,
        1204,
        1205,
        1222,
        4060,
        4221,
        10060,
        10928,
        10929,
        40143,
        40197,
        40501,
        40540,
        40613,
        42108,
        42109,
        49918,
        49919,
        49920,
        976,
        978,
        983,
        64,
        10053,
        10054,
    ];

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

        builder.Pooling &= use == ConnectionUse.Usual;
        return builder.ToString();
    }

    public static bool IsTransient(Exception fault) =>
        fault is SqlException error && TransientErrors.Contains(error.Number);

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

    public override bool IsRejection(Exception fault) =>
        fault is SqlException { Number: > 0, Class: <= HighestClassOfStatementError } && !IsTransient(fault);

    /// <summary>If the database does not allow snapshot isolation, changes wait until the reader is done.</summary>
    public override IDisposable BeginReadOnly()
    {
        var transaction = AllowsSnapshotIsolation()
            ? Database.BeginTransaction(IsolationLevel.Snapshot)
            : base.BeginReadOnly();
        return new IsolatedRead(this, transaction);
    }

    /// <summary>
    /// EF Core turns READ_COMMITTED_SNAPSHOT on in a database that it creates, but not snapshot isolation.
    /// </summary>
    public override void CreateMissingDatabase()
    {
        var creator = this.GetService<IRelationalDatabaseCreator>();
        if (!creator.Exists())
        {
            creator.Create();
            Database.ExecuteSqlRaw("ALTER DATABASE CURRENT SET ALLOW_SNAPSHOT_ISOLATION ON");
        }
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
