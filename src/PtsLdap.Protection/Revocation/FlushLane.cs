namespace PtsLdap.Protection.Revocation;

/// <summary>The kinds of work that one caller can cause. They take turns, so that none keeps another waiting.</summary>
public enum FlushLane
{
    /// <summary>A change that touches few users. It may be an addition, since negative rights make that a ban.</summary>
    Few,

    /// <summary>Many users may have lost a group.</summary>
    ManyLosses,

    /// <summary>Many users may have gained a group, or the changes are not known.</summary>
    Many,
}
