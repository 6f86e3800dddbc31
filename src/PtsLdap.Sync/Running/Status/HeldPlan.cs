namespace PtsLdap.Sync;

/// <summary>Removals that a safeguard has stopped, and that wait for an administrator's approval.</summary>
/// <param name="Id">Changes whenever the removals do.</param>
/// <param name="Removals">How many removals wait.</param>
/// <param name="Lines">The first of the removals, as a diff.</param>
public sealed record HeldPlan(string Id, string Reason, int Removals, IReadOnlyList<string> Lines);
