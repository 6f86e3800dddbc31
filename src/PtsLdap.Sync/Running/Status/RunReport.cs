namespace PtsLdap.Sync;

/// <summary>The result of one run that has ended.</summary>
/// <param name="Full">Whether it compared everything, rather than only what had changed.</param>
/// <param name="Changes">The first lines of what it did, as a diff.</param>
/// <param name="Error">Why it failed, or null if it succeeded.</param>
public sealed record RunReport(
    DateTime Started,
    bool Full,
    double Seconds,
    RunCounts Counts,
    IReadOnlyList<string> Changes,
    string? Error
);
