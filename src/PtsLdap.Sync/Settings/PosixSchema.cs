namespace PtsLdap.Sync.Settings;

/// <summary>The form in which a posixGroup is published.</summary>
public enum PosixSchema
{
    /// <summary>
    /// <see cref="Rfc2307bis"/> on an OpenLDAP whose schema demands it, and otherwise <see cref="Nis"/>.
    /// </summary>
    Detect,

    /// <summary>It names its members by login, in memberUid (RFC 2307).</summary>
    Nis,

    /// <summary>It is also a groupOfNames, and also names its members by DN.</summary>
    Rfc2307bis,
}
