namespace PtsLdap.Storage;

public enum StoreProvider
{
    Sqlite,
    SqlServer,
    PostgreSql,
}

public sealed class StoreSettings
{
    public StoreProvider Provider { get; set; }

    /// <summary>SQLite needs none: its file is then in the data folder.</summary>
    public string? ConnectionString { get; set; }

    public string? ConnectionStringFile { get; set; }

    public IEnumerable<string> Problems()
    {
        if (Provider != StoreProvider.Sqlite && string.IsNullOrWhiteSpace(ConnectionString))
            yield return $"Store.ConnectionString is needed for {Provider}.";
    }
}
