namespace PtsLdap.Afs.Configuration;

/// <summary>
/// Finds OpenAFS's files on this host. Debian keeps them under /etc and /var. The packages for Red Hat's family keep
/// Transarc's paths, under /usr/afs. Each method gives null if neither place has the file.
/// </summary>
public static class OpenAfsPaths
{
    /// <summary>The folder with ThisCell, CellServDB and the keys.</summary>
    public static string? FindServerDirectory() =>
        Array.Find(["/etc/openafs/server", "/usr/afs/etc"], Directory.Exists);

    public static string? FindLogFolder() => Array.Find(["/var/log/openafs", "/usr/afs/logs"], Directory.Exists);

    /// <summary>The file in which bosserver keeps ptserver's command line.</summary>
    public static string? FindBosConfig() =>
        Array.Find(["/etc/openafs/BosConfig", "/usr/afs/local/BosConfig"], File.Exists);
}
