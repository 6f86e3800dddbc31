using System.Data;
using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Engines;

/// <summary>The tables on a database server, which several nodes share, and where each round trip counts.</summary>
internal abstract class ServerContext(string binaryCollation) : CellContext(binaryCollation)
{
    public const string UnverifiedServer =
        "The database server's certificate is not checked, so whoever can pose as it decides who may read which files.";

    private readonly Dictionary<Table, string> _columnLists = [];

    /// <summary>Begins a transaction from within a text of statements. Any error must undo all of it.</summary>
    public abstract string BeginSql { get; }

    /// <summary>Statements that come first in a transaction which stays open between round trips.</summary>
    public virtual string IdleLimitSql => "";

    /// <summary>Whether a text of statements may commit a transaction that the driver has begun.</summary>
    public abstract bool CanCommitByText { get; }

    /// <summary>Null for a context that opens no connection, or only one.</summary>
    public LoginPause? LoginPause { get; init; }

    private ISqlGenerationHelper Syntax => field ??= this.GetService<ISqlGenerationHelper>();

    /// <summary>Whether no network lies between. A path names a Unix socket.</summary>
    public static bool IsThisHost(string host) =>
        host is "localhost" or "." or "(local)"
        || host.StartsWith('/')
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    public string Quote(string name) => Syntax.DelimitIdentifier(name);

    public string ColumnsOf(Table table)
    {
        if (!_columnLists.TryGetValue(table, out var columns))
        {
            columns = string.Join(", ", table.Columns.Select(column => Quote(column.Name)));
            _columnLists[table] = columns;
        }

        return columns;
    }

    /// <summary>
    /// Whether a fault is the server's own word that a statement has failed, and its transaction with it.
    /// </summary>
    public abstract bool IsRejection(Exception fault);

    /// <summary>Gives a text that changes with a failover, if a pooler can hide one. Otherwise it gives null.</summary>
    public virtual string? ReadServerBehindPooler() => null;

    /// <summary>What is wrong with the way that the database is set up.</summary>
    /// <param name="hasTables">Whether the store's tables are all there.</param>
    public abstract IEnumerable<Finding> Advise(bool hasTables);

    /// <summary>Makes a command on the open connection, in the current transaction if there is one.</summary>
    public DbCommand CreateCommand(string sql = "")
    {
        var command = Database.GetDbConnection().CreateCommand();
        command.CommandText = sql;
        command.Transaction = Database.CurrentTransaction?.GetDbTransaction();
        return command;
    }

    /// <summary>Runs a query that gives one value, and gives that as text.</summary>
    public string Ask(string sql)
    {
        if (Database.GetDbConnection().State != ConnectionState.Open)
        {
            Database.OpenConnection();
        }

        using var command = CreateCommand(sql);
        return FormattableString.Invariant($"{command.ExecuteScalar()}");
    }

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder)
    {
        if (LoginPause is not null)
        {
            optionsBuilder.AddInterceptors(LoginPause);
        }

        base.OnConfiguring(optionsBuilder);
    }
}
