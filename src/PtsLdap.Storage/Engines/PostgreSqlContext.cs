using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace PtsLdap.Storage;

/// <summary>The tables on PostgreSQL.</summary>
internal sealed class PostgreSqlContext(string connectionString) : CellContext(binaryCollation: "C")
{
    /// <summary>Puts the defaults first, so that the keywords of the given connection string override them.</summary>
    public static string WithDefaults(string given)
    {
        var defaults =
            $"Timeout={TimeoutSeconds};Command Timeout={TimeoutSeconds};"
            + "Max Auto Prepare=32;Gss Encryption Mode=Disable";
        return new NpgsqlConnectionStringBuilder($"{defaults};{given}").ToString();
    }

    /// <summary>Whether a fault can mean that another node was creating the same store at the same time.</summary>
    public static bool IsCollision(Exception fault)
    {
        if (fault is not PostgresException error)
        {
            return false;
        }

        return error.SqlState
            is PostgresErrorCodes.UniqueViolation
                or PostgresErrorCodes.DuplicateDatabase
                or PostgresErrorCodes.DuplicateTable
                or PostgresErrorCodes.DuplicateColumn
                or PostgresErrorCodes.DuplicateObject;
    }

    /// <summary>
    /// Without this limit, a node that is paused inside a transaction would keep the cell's row locked, and so stop the
    /// changes of every other node.
    /// </summary>
    public override void LimitIdleTransactions() =>
        Database.ExecuteSqlRaw("SET idle_in_transaction_session_timeout = '8s'");

    protected override RowWriter NewRowWriter() => new PostgreSqlRowWriter(this);

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder)
    {
        optionsBuilder.UseNpgsql(connectionString);
        base.OnConfiguring(optionsBuilder);
    }
}
