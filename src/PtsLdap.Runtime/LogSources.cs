namespace PtsLdap.Runtime;

/// <summary>The sources of the log's events. A site sets levels by these names, so they never change.</summary>
public static class LogSources
{
    public const string Server = "PtsLdap.Server";
    public const string Store = "PtsLdap.Store";
    public const string Audit = "PtsLdap.Audit";
    public const string Afs = "PtsLdap.Afs";
    public const string Sync = "PtsLdap.Sync";
    public const string Mail = "PtsLdap.Mail";
}
