namespace PtsLdap.Sync.Running.Status;

/// <remarks>The result of one run that has ended. <c>Error</c> says why it failed, or is null.</remarks>
/// <param name="Full">Whether it compared everything, rather than only what had changed.</param>
/// <param name="Changes">The first lines of what it did, as a diff.</param>
public sealed record RunReport(
    DateTime Started,
    bool Full,
    double Seconds,
    RunCounts Counts,
    IReadOnlyList<string> Changes,
    string? Error
);
