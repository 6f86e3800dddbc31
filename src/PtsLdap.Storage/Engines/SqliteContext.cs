using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Engines;

/// <summary>The tables in a SQLite file.</summary>
internal sealed class SqliteContext(string connectionString) : CellContext(binaryCollation: "BINARY")
{
    private static readonly DurabilityInterceptor Durability = new();

    /// <summary>Puts the file into the data folder, unless the given connection string names one.</summary>
    public static string WithDefaults(string given, string dataFolder)
    {
        var builder = new SqliteConnectionStringBuilder(given);
        if (builder.DataSource.Length > 0)
        {
            return given;
        }

        builder.DataSource = Path.Combine(dataFolder, "ptsldap.db");
        return builder.ToString();
    }

    /// <summary>The transaction that EF Core begins would keep the writer out for as long as it lasts.</summary>
    public override IDisposable BeginReadOnly()
    {
        var connection = (SqliteConnection)Database.GetDbConnection();
        var transaction = connection.BeginTransaction(deferred: true);
        Database.UseTransaction(transaction);
        return transaction;
    }

    /// <summary>Each change touches four indexes at random places. The default of 2 MB would read those pages again and again.</summary>
    public void EnlargeCache() => Database.ExecuteSqlRaw("PRAGMA cache_size = -32000");

    /// <summary>Writes the log back to the file, and keeps nobody waiting. A commit that finds the log long must do it itself.</summary>
    public void Checkpoint() => Database.ExecuteSqlRaw("PRAGMA wal_checkpoint(PASSIVE)");

    /// <summary>
    /// Drops the index on members and builds it again afterwards, which is much quicker than updating it for each row.
    /// If the write fails, the rollback brings the index back.
    /// </summary>
    public override CellRow WriteInBulk(Func<CellContext, CellRow> write)
    {
        const string Index = "IX_Memberships_MemberId";
        var definitions = Database.SqlQuery<string>($"SELECT sql FROM sqlite_schema WHERE name = {Index}").ToList();

        // A negative cache size is a number of kibibytes.
        Database.ExecuteSqlRaw($"PRAGMA cache_size = -400000; DROP INDEX IF EXISTS {Index}");
        var cellRow = write(this);
        foreach (var createIndex in definitions)
        {
            Database.ExecuteSqlRaw(createIndex);
        }

        return cellRow;
    }

    protected override RowWriter NewRowWriter() => new SqliteRowWriter(this);

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder)
    {
        optionsBuilder.UseSqlite(connectionString).AddInterceptors(Durability);
        base.OnConfiguring(optionsBuilder);
    }

    /// <summary>
    /// Sets up each connection. A write-ahead log lets readers run beside the writer, and full synchronization makes a
    /// commit survive a power cut. A long log writes a page back once for many changes.
    /// </summary>
    private sealed class DurabilityInterceptor : DbConnectionInterceptor
    {
        public override void ConnectionOpened(DbConnection connection, ConnectionEndEventData eventData)
        {
            // EF Core finds out whether the file exists by opening it read-only. Such a connection cannot turn on the
            // write-ahead log, which a copy of a store may not have yet.
            if (connection.ConnectionString.Contains("Mode=ReadOnly", StringComparison.Ordinal))
            {
                return;
            }

            using var command = connection.CreateCommand();
            command.CommandText =
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; "
                + "PRAGMA journal_size_limit = 67108864; PRAGMA wal_autocheckpoint = 12000;";
            command.ExecuteNonQuery();
        }
    }
}
