namespace PtsLdap.Sync.Publishing.Planning;

/// <summary>Why the directory differs from what is wanted. The cause decides whether a removal may be held.</summary>
internal enum Cause
{
    /// <summary>The cell changed, a person moved, or an earlier run did not finish.</summary>
    Requested,

    /// <summary>The privacy flags forbid what is there, or it names a suspended user.</summary>
    Privacy,

    /// <summary>Someone edited the directory.</summary>
    Drift,

    /// <summary>A person's entry is gone, the settings have changed, or this store has never published here.</summary>
    Unexplained,
}
