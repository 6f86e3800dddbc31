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
)
{
    /// <summary>The events of the log have it in their field Run.</summary>
    public string Id { get; init; } = "";

    /// <summary>The part of the journal that following has written in, or that publishing has published.</summary>
    public JournalRange? Rows { get; init; }
}

/// <remarks>The rows of the journal whose numbers are above <c>After</c>, up to and including <c>Through</c>.</remarks>
public sealed record JournalRange(long After, long Through);
