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
    /// <summary>Whether no run has ended since this node began to lead. The runs are then earlier ones.</summary>
    public bool IsStarting { get; init; }

    /// <summary>What is worth knowing about the latest run as a whole, such as how many users it locks out.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>How much the latest run has passed over. The plan lists it.</summary>
    public IReadOnlyDictionary<PassedOverKind, int> PassedOverCount { get; init; } =
        new Dictionary<PassedOverKind, int>();

    /// <summary>It is set only if the status was asked for with a filter.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public StatusMatches? Matches { get; init; }

    public bool NeedsAttention => Error is not null || HasProblemThatNeedsAction() || Held is not null;

    /// <summary>The same judgement as <see cref="NeedsAttention"/>, in words.</summary>
    public Finding ToFinding()
    {
        const int MaxNames = 5;
        var name = Direction == Direction.Publish ? "Publishing" : "Following";
        var check = name.ToLowerInvariant();
        var sentences = new List<string>();
        if (Error is not null)
        {
            sentences.Add($"{name} fails. {Error}");
        }

        if (Held is not null)
        {
            sentences.Add($"{name} waits for approval. {Held.Reason}");
        }

        if (HasProblemThatNeedsAction())
        {
            var names = Problems
                .Where(problem => problem.Kind != SyncProblemKind.Departed)
                .Select(problem => problem.Name)
                .Distinct()
                .ToList();
            var others = names.Count > MaxNames ? " and others" : "";
            sentences.Add($"{name} has entries to look at: {string.Join(", ", names.Take(MaxNames))}{others}.");
        }

        var state = IsStarting ? "its first run is under way" : "its latest run has worked";
        return sentences.Count == 0
            ? Finding.Well(check, state)
            : new Finding(check, Passed: Error is null, string.Join(' ', sentences)) { IsWarning = Error is null };
    }

    private bool HasProblemThatNeedsAction() =>
        ProblemCount.Any(count => count.Key != SyncProblemKind.Departed && count.Value > 0);
}
