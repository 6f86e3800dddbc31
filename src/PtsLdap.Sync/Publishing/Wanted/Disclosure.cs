namespace PtsLdap.Sync.Publishing.Wanted;

/// <summary>How much of what the privacy flags hide may go into the directory.</summary>
internal enum Disclosure
{
    /// <summary>Only what the privacy flags show to anyone.</summary>
    PublicOnly,

    /// <summary>Private members too, because the directory's access rules are known to hide them.</summary>
    WithPrivateMembers,

    /// <summary>
    /// Everything, with suspended users too. This is never written. It is used to find out what is left out on purpose.
    /// </summary>
    Everything,
}
