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
    private readonly Dictionary<Table, string> _columnLists = [];

    /// <summary>Begins a transaction from within a text of statements. Any error must undo all of it.</summary>
    public abstract string BeginSql { get; }

    /// <summary>Statements that come first in a transaction which stays open between round trips.</summary>
    public virtual string IdleLimitSql => "";

    /// <summary>Whether a text of statements may commit a transaction that the driver has begun.</summary>
    public abstract bool CanCommitByText { get; }

    private ISqlGenerationHelper Syntax => field ??= this.GetService<ISqlGenerationHelper>();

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
}
