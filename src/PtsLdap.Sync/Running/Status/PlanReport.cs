namespace PtsLdap.Sync.Running.Status;

/// <summary>What a full run would do now.</summary>
/// <param name="Lines">A diff, or LDIF if that was asked for.</param>
public sealed record PlanReport(
    Direction Direction,
    RunCounts Counts,
    IReadOnlyList<string> Lines,
    [property: JsonPropertyName("troubles")] IReadOnlyList<SyncProblem> Problems,
    HeldPlan? Held
)
{
    /// <summary>What is worth knowing about the run as a whole, such as how many users it locks out.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Everything that the run would pass over, with the reasons.</summary>
    public IReadOnlyList<PassedOver> PassedOver { get; init; } = [];
}
