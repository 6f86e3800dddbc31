namespace PtsLdap.Sync.Operations;

/// <summary>Asks that publishing takes over entries that someone else has made at the DNs of some groups.</summary>
/// <param name="Groups">
/// The AFS names. If there are none, it is every group that such an entry is in the way of.
/// </param>
/// <param name="Apply">False only shows what would happen.</param>
public sealed record AdoptionRequest(IReadOnlyList<string> Groups, bool Apply = false);

/// <summary>What happens to one entry that is in the way.</summary>
/// <param name="Lines">How publishing then changes it, as a diff.</param>
/// <param name="Obstacle">Why it is not taken over. Null if it is.</param>
public sealed record AdoptionPreview(string Group, string Dn, IReadOnlyList<string> Lines, string? Obstacle);
