namespace PtsLdap.Sync.Running.Status;

/// <remarks>The status of publishing, or of following. <c>Server</c> is null while there is no connection.</remarks>
/// <param name="Error">Why the latest run failed; null if it did not.</param>
/// <param name="LagChanges">How many journal rows have not been published. Always 0 for following.</param>
/// <param name="LagSeconds">For how long the two sides may have differed.</param>
/// <param name="Runs">Newest first.</param>
/// <param name="Problems">The first of <paramref name="ProblemCount"/>.</param>
public sealed record DirectionStatus(
    Direction Direction,
    string? Server,
    string? Error,
    long LagChanges,
    double LagSeconds,
    Progress? Progress,
    IReadOnlyList<RunReport> Runs,
    [property: JsonPropertyName("troubleCount")] IReadOnlyDictionary<SyncProblemKind, int> ProblemCount,
    [property: JsonPropertyName("troubles")] IReadOnlyList<SyncProblem> Problems,
    HeldPlan? Held
)
{
    /// <summary>What is worth knowing about the latest run as a whole, such as how many users it locks out.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>How much the latest run has passed over. The plan lists it.</summary>
    public IReadOnlyDictionary<PassedOverKind, int> PassedOverCount { get; init; } =
        new Dictionary<PassedOverKind, int>();

    /// <summary>It is set only if the status was asked for with a filter.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public StatusMatches? Matches { get; init; }

    public bool NeedsAttention => Error is not null || HasProblemThatNeedsAction() || Held is not null;

    private bool HasProblemThatNeedsAction() =>
        ProblemCount.Any(count => count.Key != SyncProblemKind.Departed && count.Value > 0);
}
