namespace PtsLdap.Storage;

/// <summary>A place in the journal.</summary>
/// <param name="Version">The number of a row.</param>
/// <param name="Stamp">The random number of the commit that wrote it. After a restore, other rows get the same numbers, but never the same stamp.</param>
public readonly record struct Mark(long Version, long Stamp);

/// <summary>A committed state of the cell.</summary>
/// <param name="Mark">The last journal row that it includes.</param>
/// <param name="Leader">The node that holds the lease on the sync.</param>
public sealed record Snapshot(Cell Cell, Mark Mark, string? Leader = null)
{
    public long Version => Mark.Version;
}
