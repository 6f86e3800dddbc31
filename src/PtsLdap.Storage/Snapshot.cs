namespace PtsLdap.Storage;

/// <summary>A committed state of the cell.</summary>
/// <param name="Version">The number of the last journal row that it includes.</param>
public sealed record Snapshot(Cell Cell, long Version);
