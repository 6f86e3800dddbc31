using Microsoft.EntityFrameworkCore.Design;

namespace PtsLdap.Storage.Engines;

/// <summary>Lets <c>dotnet ef</c> write migrations. It connects to nothing.</summary>
internal sealed class DesignTimeContexts
    : IDesignTimeDbContextFactory<SqlServerContext>,
        IDesignTimeDbContextFactory<PostgreSqlContext>,
        IDesignTimeDbContextFactory<SqliteContext>
{
    SqlServerContext IDesignTimeDbContextFactory<SqlServerContext>.CreateDbContext(string[] args) =>
        new("Database=ptsldap");

    PostgreSqlContext IDesignTimeDbContextFactory<PostgreSqlContext>.CreateDbContext(string[] args) =>
        new("Database=ptsldap");

    SqliteContext IDesignTimeDbContextFactory<SqliteContext>.CreateDbContext(string[] args) =>
        new("Data Source=:memory:");
}
