namespace PtsLdap.Sync.Running.Status;

/// <summary>Removals that wait for approval.</summary>
/// <remarks>A safeguard has stopped them, and only an administrator can approve them.</remarks>
/// <param name="Id">Changes whenever the removals do.</param>
/// <param name="Lines">The first of them, as a diff.</param>
public sealed record HeldPlan(string Id, string Reason, int Removals, IReadOnlyList<string> Lines)
{
    /// <summary>How many of the removals are of each kind.</summary>
    public IReadOnlyDictionary<RemovalKind, int> RemovalCount { get; init; } = new Dictionary<RemovalKind, int>();
}
