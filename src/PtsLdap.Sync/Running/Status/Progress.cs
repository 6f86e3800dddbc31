namespace PtsLdap.Sync;

/// <summary>How far a run has come in its current phase.</summary>
/// <param name="Doing">The phase, such as "reading groups".</param>
/// <param name="Total">The number of items in the phase, or 0 if that is not known beforehand.</param>
public sealed record Progress(string Doing, int Done, int Total);
