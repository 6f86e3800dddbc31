namespace PtsLdap.Sync.Running.Status;

/// <remarks>The status of each direction that the settings turn on.</remarks>
/// <param name="Directions">Empty if no directory is set up.</param>
public sealed record SyncStatus(IReadOnlyList<DirectionStatus> Directions)
{
    public bool NeedsAttention => Directions.Any(direction => direction.NeedsAttention);
}
