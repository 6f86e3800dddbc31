namespace PtsLdap.Sync.Publishing.Planning;

/// <summary>What a run writes, holds and leaves. It has one step for each entry that is not as wanted.</summary>
/// <param name="HoldReason">Why removals are held, or null if none is held.</param>
/// <param name="AwaitedDns">
/// The wanted DNs at which the wanted entry will still be missing after this plan: see
/// <see cref="PlanStep.AwaitedDn"/>.
/// </param>
internal sealed record PublishPlan(
    IReadOnlyList<PlanStep> Steps,
    string? HoldReason,
    IReadOnlySet<LdapValue> AwaitedDns
);
