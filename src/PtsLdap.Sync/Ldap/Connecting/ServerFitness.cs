namespace PtsLdap.Sync.Ldap.Connecting;

/// <summary>How well a server that answers suits one direction of the sync.</summary>
/// <param name="Reason">What is wrong with it, in words for the operator. Null if nothing is.</param>
/// <param name="IsUsable">Whether it is better than no server.</param>
internal sealed record ServerFitness(string? Reason, bool IsUsable)
{
    public static ServerFitness Good { get; } = new(Reason: null, IsUsable: true);

    public bool IsGood => Reason is null;

    public static ServerFitness LastResort(string reason) => new(reason, IsUsable: true);

    public static ServerFitness Unusable(string reason) => new(reason, IsUsable: false);
}
