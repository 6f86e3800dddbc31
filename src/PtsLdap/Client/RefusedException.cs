namespace PtsLdap.Client;

/// <summary>The server refused a call. The message is its reason.</summary>
internal sealed class RefusedException(RefusalCode code, string reason, string? dn = null) : UserException(reason)
{
    /// <summary>The directory entry in which the change must be made instead, if that is the reason.</summary>
    public string? Dn => dn;

    public RefusalCode Code => code;
}
