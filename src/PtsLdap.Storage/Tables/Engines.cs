using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace PtsLdap.Storage;

internal sealed class SqlServerContext(string connectionString) : CellContext("Latin1_General_100_BIN2")
{
    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
        base.OnConfiguring(optionsBuilder.UseSqlServer(connectionString));
}

internal sealed class PostgreSqlContext(string connectionString) : CellContext("C")
{
    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
        base.OnConfiguring(optionsBuilder.UseNpgsql(connectionString));
}

internal sealed class SqliteContext(string connectionString) : CellContext("BINARY")
{
    private static readonly Durability Durable = new();

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
        base.OnConfiguring(optionsBuilder.UseSqlite(connectionString).AddInterceptors(Durable));

    /// <summary>A write-ahead log lets readers run beside the writer; full sync makes a commit outlast a power cut.</summary>
    private sealed class Durability : DbConnectionInterceptor
    {
        public override void ConnectionOpened(DbConnection connection, ConnectionEndEventData eventData)
        {
            using var command = connection.CreateCommand();
            command.CommandText = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;";
            command.ExecuteNonQuery();
        }
    }
}

/// <summary>Lets <c>dotnet ef</c> write migrations and scripts. It connects to nothing.</summary>
internal sealed class DesignTimeContexts :
    IDesignTimeDbContextFactory<SqlServerContext>, IDesignTimeDbContextFactory<PostgreSqlContext>, IDesignTimeDbContextFactory<SqliteContext>
{
    SqlServerContext IDesignTimeDbContextFactory<SqlServerContext>.CreateDbContext(string[] args) => new("Database=ptsldap");

    PostgreSqlContext IDesignTimeDbContextFactory<PostgreSqlContext>.CreateDbContext(string[] args) => new("Database=ptsldap");

    SqliteContext IDesignTimeDbContextFactory<SqliteContext>.CreateDbContext(string[] args) => new("Data Source=:memory:");
}
