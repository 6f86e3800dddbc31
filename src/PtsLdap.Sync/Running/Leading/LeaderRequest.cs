namespace PtsLdap.Sync.Running.Leading;

/// <summary>
/// A request to the leader, which is the node that runs the sync. The reply is always a <see cref="SyncStatus"/>.
/// </summary>
/// <param name="RunInFull">Whether the leader does a full run in each direction before it replies.</param>
/// <param name="ApprovedPlanIds">The ids of the held plans that those runs may carry out.</param>
internal sealed record LeaderRequest(bool RunInFull = false, string[]? ApprovedPlanIds = null)
{
    public static LeaderRequest StatusOnly { get; } = new();

    public static LeaderRequest FullRun { get; } = new(RunInFull: true);

    public StatusFilter? Filter { get; init; }

    public bool Approves(Hold hold) => ApprovedPlanIds is not null && ApprovedPlanIds.Contains(hold.Summary.Id);
}
