namespace PtsLdap.Testing;

/// <summary>The checkout from which the tests were built.</summary>
public static class Repository
{
    public static string Root { get; } = Find(AppContext.BaseDirectory);

    /// <summary>The executable, as the same build made it, unless PTSLDAP_TEST_EXECUTABLE names a packaged one.</summary>
    public static string Ptsldap =>
        Environment.GetEnvironmentVariable("PTSLDAP_TEST_EXECUTABLE")
        ?? In("artifacts", "bin", "PtsLdap", new DirectoryInfo(AppContext.BaseDirectory).Name, "ptsldap");

    public static string In(params string[] parts) => Path.Combine([Root, .. parts]);

    private static string Find(string folder) =>
        File.Exists(Path.Combine(folder, "PtsLdap.sln"))
            ? folder
            : Find(Path.GetDirectoryName(folder) ?? throw new FileNotFoundException("PtsLdap.sln"));
}
