using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace PtsLdap.Storage;

internal sealed class PostgreSqlContext(string connectionString) : CellContext("C")
{
    public static string WithDefaults(string given) =>
        new NpgsqlConnectionStringBuilder(
            $"Timeout={TimeoutSeconds};Command Timeout={TimeoutSeconds};Max Auto Prepare=32;Gss Encryption Mode=Disable;{given}"
        ).ToString();

    public static bool IsCollision(Exception fault) =>
        fault
            is PostgresException
            {
                SqlState: PostgresErrorCodes.UniqueViolation
                    or PostgresErrorCodes.DuplicateDatabase
                    or PostgresErrorCodes.DuplicateTable
                    or PostgresErrorCodes.DuplicateObject,
            };

    /// <summary>A node that is paused inside a transaction would otherwise hold the cell's row, and stop every other node's changes.</summary>
    public override void LimitIdleTransactions() =>
        Database.ExecuteSqlRaw("SET idle_in_transaction_session_timeout = '8s'");

    protected override RowWriter NewRowWriter() => new OwnRowWriter(this);

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
        base.OnConfiguring(optionsBuilder.UseNpgsql(connectionString));

    private sealed class OwnRowWriter(CellContext context) : ServerRowWriter(context)
    {
        protected override void Copy(Table table, IEnumerable<object> rows)
        {
            using var copy = ((NpgsqlConnection)Context.Database.GetDbConnection()).BeginBinaryImport(
                $"COPY {table.Name} ({table.ColumnList}) FROM STDIN (FORMAT BINARY)"
            );
            copy.Timeout = TimeSpan.FromSeconds(Context.Database.GetCommandTimeout() ?? 60);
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
}
