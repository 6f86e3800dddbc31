namespace PtsLdap.Sync.Running.Status;

/// <remarks>How far a run has come in its current phase, which <c>Doing</c> names, such as "reading groups".</remarks>
/// <param name="Total">0 where it is not known beforehand.</param>
public sealed record Progress(string Doing, int Done, int Total);
