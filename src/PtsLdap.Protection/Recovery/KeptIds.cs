namespace PtsLdap.Protection.Recovery;

/// <summary>A cell from the past, in which the ids that were used later stay used.</summary>
/// <param name="Warnings">A sentence for each id or login that has had two holders.</param>
public sealed record KeptIds(Cell Cell, IReadOnlyList<string> Warnings);
