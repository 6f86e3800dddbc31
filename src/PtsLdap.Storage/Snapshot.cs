namespace PtsLdap.Storage;

/// <summary>A committed state of the cell.</summary>
/// <param name="Mark">The last journal row that it includes.</param>
/// <param name="Leader">The node that holds the lease on the sync.</param>
public sealed record Snapshot(Cell Cell, Mark Mark, string? Leader = null)
{
    public long Version => Mark.Version;
}
