namespace PtsLdap.Sync.Running;

/// <summary>How far one direction of the sync is behind.</summary>
/// <param name="Changes">How many journal rows have not been published.</param>
/// <param name="Time">For how long the cell and the directory may have differed.</param>
internal readonly record struct SyncLag(long Changes, TimeSpan Time);
