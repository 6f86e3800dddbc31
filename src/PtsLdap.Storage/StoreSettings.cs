namespace PtsLdap.Storage;

/// <summary>The Store section of the settings.</summary>
public sealed class StoreSettings
{
    public StoreProvider Provider { get; set; }

    /// <summary>SQLite needs no connection string. Without one, its file is in the data folder.</summary>
    public string? ConnectionString { get; set; }

    public string? ConnectionStringFile { get; set; }

    /// <summary>
    /// Whether the service brings the schema up to date. If not, a database administrator does that with the scripts in
    /// schema/.
    /// </summary>
    public bool Migrate { get; set; } = true;

    /// <summary>For how long reads go on from memory while a shared database cannot be reached.</summary>
    public TimeSpan MaxStaleness { get; set; } = TimeSpan.FromHours(1);

    /// <summary>How long journal rows are kept; for ever if this is not set.</summary>
    public TimeSpan? JournalRetention { get; set; }

    public IEnumerable<string> Problems()
    {
        if (Provider != StoreProvider.Sqlite && string.IsNullOrWhiteSpace(ConnectionString))
        {
            yield return $"Store.ConnectionString is needed for {Provider}.";
        }

        if (MaxStaleness < TimeSpan.Zero)
        {
            yield return "Store.MaxStaleness cannot be negative.";
        }

        if (JournalRetention is { TotalHours: < 1 } or { TotalDays: > 36_500 })
        {
            yield return "Store.JournalRetention must be between 1h and 36500d, or left out to keep everything.";
        }
    }
}
