namespace PtsLdap.Sync.Publishing.Planning;

/// <summary>What a plan must respect besides the wanted and the found entries.</summary>
/// <param name="Total">How much the directory holds. The safeguards limit removals to a share of this.</param>
/// <param name="HoldReason">The reason of the hold that is in force, or null if there is none.</param>
/// <param name="Approved">The held removals that an administrator has approved, each as its line of the diff.</param>
/// <param name="AwaitedDns">The <see cref="PlanStep.AwaitedDn"/> of each entry outside the plan that has one.</param>
internal sealed record PlanConstraints(
    SafeguardSettings Safeguards,
    GroupTotals Total,
    string? HoldReason,
    IReadOnlySet<string> Approved,
    IReadOnlySet<LdapValue> AwaitedDns
);
