namespace PtsLdap.Storage;

/// <summary>The database engine that holds the store.</summary>
public enum StoreProvider
{
    Sqlite,
    SqlServer,
    PostgreSql,
}
