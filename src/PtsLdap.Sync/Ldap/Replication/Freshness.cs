namespace PtsLdap.Sync.Ldap.Replication;

/// <summary>How a server's data compares with what the sync has read or written before, perhaps on another.</summary>
internal enum Freshness
{
    /// <summary>It has every change that the earlier server had.</summary>
    Current,

    /// <summary>It lacks some of those changes, and has no others.</summary>
    Behind,

    /// <summary>It lacks some of those changes, and has others.</summary>
    Diverged,

    /// <summary>The two servers show nothing by which they could be compared.</summary>
    Unknown,
}
