namespace PtsLdap.Features.Audit;

/// <summary>What <c>ptsldap audit verify</c> has found. The names are those that --json prints.</summary>
/// <param name="Lines">How many lines are in order.</param>
/// <param name="Problem">The first gap, repeat or altered row, with its place. It is null if there is none.</param>
/// <param name="Notes">What could not be checked, and why.</param>
public sealed record AuditVerdict(
    long Lines,
    long? FirstSeq,
    long? LastSeq,
    string? Problem,
    IReadOnlyList<string> Notes
);
