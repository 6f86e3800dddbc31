namespace PtsLdap.Sync.Settings;

/// <summary>The product that the directory's servers run.</summary>
public enum DirectoryKind
{
    OpenLdap,

    /// <summary>389 Directory Server.</summary>
    [JsonStringEnumMemberName("389")]
    Ds389,
    ActiveDirectory,

    /// <summary>Whichever the server says that it is. A server that does not say is taken for OpenLDAP.</summary>
    Detect,
}
