namespace PtsLdap.Sync;

/// <summary>The status of publishing, or of following.</summary>
/// <param name="Server">The URL of the directory server in use, or null if there is no connection.</param>
/// <param name="Error">Why the latest run failed, or null if it did not.</param>
/// <param name="LagChanges">How many journal rows have not been published. It is always 0 for following.</param>
/// <param name="LagSeconds">For how long the cell and the directory may have differed.</param>
/// <param name="Runs">The latest runs, newest first.</param>
/// <param name="TroubleCount">How many troubles there are of each kind.</param>
/// <param name="Troubles">The first of the troubles that <paramref name="TroubleCount"/> counts.</param>
public sealed record DirectionStatus(
    Direction Direction,
    string? Server,
    string? Error,
    long LagChanges,
    double LagSeconds,
    Progress? Progress,
    IReadOnlyList<RunReport> Runs,
    IReadOnlyDictionary<TroubleKind, int> TroubleCount,
    IReadOnlyList<Trouble> Troubles,
    HeldPlan? Held
)
{
    public bool NeedsAttention => Error is not null || HasTroubleThatNeedsAction() || Held is not null;

    private bool HasTroubleThatNeedsAction() => Troubles.Any(trouble => trouble.Kind != TroubleKind.Departed);
}
