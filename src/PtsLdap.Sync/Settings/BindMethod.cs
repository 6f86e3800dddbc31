namespace PtsLdap.Sync.Settings;

/// <summary>How PtsLdap signs in to the directory.</summary>
public enum BindMethod
{
    /// <summary>With a DN and a password.</summary>
    Simple,

    /// <summary>With a Kerberos ticket or keytab that the environment names.</summary>
    Gssapi,
}
