using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace PtsLdap.Storage;

internal sealed class SqliteContext(string connectionString) : CellContext("BINARY")
{
    private static readonly Durability Durable = new();

    public static string WithDefaults(string given, string dataFolder) =>
        new SqliteConnectionStringBuilder(given).DataSource.Length > 0
            ? given
            : new SqliteConnectionStringBuilder(given)
            {
                DataSource = Path.Combine(dataFolder, "ptsldap.db"),
            }.ToString();

    /// <summary>The transaction that EF Core begins would keep the writer out for as long as it lasts.</summary>
    public override IDisposable BeginReadOnly()
    {
        var transaction = ((SqliteConnection)Database.GetDbConnection()).BeginTransaction(deferred: true);
        Database.UseTransaction(transaction);
        return transaction;
    }

    /// <summary>An index is built much sooner than it is kept up. If the write fails, the rollback brings it back.</summary>
    public override CellRow WriteInBulk(Func<CellContext, CellRow> write)
    {
        const string Index = "IX_Memberships_MemberId";
        var definition = Database.SqlQuery<string>($"SELECT sql FROM sqlite_schema WHERE name = {Index}").ToList();
        Database.ExecuteSqlRaw($"PRAGMA cache_size = -400000; DROP INDEX IF EXISTS {Index}");
        var row = write(this);
        definition.ForEach(sql => Database.ExecuteSqlRaw(sql));
        return row;
    }

    protected override RowWriter NewRowWriter() => new SqliteRowWriter(this);

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
        base.OnConfiguring(optionsBuilder.UseSqlite(connectionString).AddInterceptors(Durable));

    /// <summary>A write-ahead log lets readers run beside the writer; full sync makes a commit outlast a power cut.</summary>
    private sealed class Durability : DbConnectionInterceptor
    {
        public override void ConnectionOpened(DbConnection connection, ConnectionEndEventData eventData)
        {
            // EF Core tells whether the file exists by opening it read-only, and a copy of a store may not be in this mode yet.
            if (connection.ConnectionString.Contains("Mode=ReadOnly", StringComparison.Ordinal))
            {
                return;
            }

            using var command = connection.CreateCommand();
            command.CommandText =
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 67108864; PRAGMA wal_autocheckpoint = 4000;";
            command.ExecuteNonQuery();
        }
    }
}
