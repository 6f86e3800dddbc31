using Microsoft.Data.SqlClient;

namespace PtsLdap.Storage.Tests;

/// <summary>Runs against the server whose connection string is in PTSLDAP_TEST_SQLSERVER. Each test makes a database there, and leaves it.</summary>
[Trait("Needs", "SqlServer")]
public sealed class SqlServerTests : SharedStoreContract
{
    protected override StoreSettings NewDatabase()
    {
        var server = Environment.GetEnvironmentVariable("PTSLDAP_TEST_SQLSERVER");
        Assert.SkipWhen(
            string.IsNullOrEmpty(server),
            "Needs a SQL Server, named by a connection string in PTSLDAP_TEST_SQLSERVER."
        );
        var name = $"ptsldap_{Guid.NewGuid():N}";
        using var connection = new SqlConnection(server);
        using var create = new SqlCommand($"CREATE DATABASE {name}", connection);
        connection.Open();
        create.ExecuteNonQuery();
        return new StoreSettings { Provider = StoreProvider.SqlServer, ConnectionString = $"{server};Database={name}" };
    }
}
