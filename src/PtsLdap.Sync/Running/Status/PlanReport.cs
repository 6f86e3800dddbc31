namespace PtsLdap.Sync;

/// <summary>What a full run would do now.</summary>
/// <param name="Lines">A diff, or LDIF if that was asked for.</param>
public sealed record PlanReport(
    Direction Direction,
    RunCounts Counts,
    IReadOnlyList<string> Lines,
    IReadOnlyList<Trouble> Troubles,
    HeldPlan? Held
);
