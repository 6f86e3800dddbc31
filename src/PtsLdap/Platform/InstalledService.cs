namespace PtsLdap.Platform;

/// <summary>The places of the service that the Debian and RPM packages install.</summary>
internal static class InstalledService
{
    public const string DataPath = "/var/lib/ptsldap";

    private const string SettingsPath = "/etc/ptsldap/ptsldap.json";

    /// <summary>
    /// Whether a command that names no data folder means the service's. That holds for root and for the service's own
    /// user, unless they have a data folder of their own.
    /// </summary>
    public static bool IsMeant(Terminal terminal)
    {
        if (!OperatingSystem.IsLinux() || terminal.Variable("PTSLDAP_DATA") is not null || !Directory.Exists(DataPath))
        {
            return false;
        }

        var mayUseIt =
            Environment.IsPrivilegedProcess || LibC.OwnerOf(DataPath, followsLink: true)?.User == LibC.UserId;
        return mayUseIt && !Directory.Exists(DataFolder.OwnPath(terminal));
    }

    public static string? FindSettingsFile() => File.Exists(SettingsPath) ? SettingsPath : null;
}
