namespace PtsLdap.Protection.Revocation;

/// <summary>The order in which file servers are told to forget a CPS. The most urgent comes first.</summary>
public enum FlushPriority
{
    /// <summary>One of a few who were removed by name, or a user who was deleted, renamed or suspended.</summary>
    Removal,

    /// <summary>One of many who have lost a group together. They must not keep a single removal waiting.</summary>
    MassRemoval,

    Grant,

    /// <summary>The changes are not known, so the user may have lost or gained anything.</summary>
    Precaution,

    MassGrant,
}
