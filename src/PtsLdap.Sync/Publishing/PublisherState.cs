using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Publishing.Writing;
using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Publishing;

/// <summary>What the publisher knows between runs. It is replaced as a whole, so that any thread may read it.</summary>
/// <param name="Position">How far the journal has been published. Only this part is kept in the store.</param>
/// <param name="Total">How much the directory held at the last full read.</param>
/// <param name="AccessRules">The result of the test of the access rules in the last full run.</param>
internal sealed record PublisherState(
    PublishedPosition Position,
    UnresolvedEntries Unresolved,
    GroupTotals Total,
    AccessRulesResult AccessRules
)
{
    /// <summary>The claims from which the next run starts. Those of the position lack any later release.</summary>
    public NameClaims Claims { get; init; } = Position.Claims;

    public static PublisherState Load(StoreView store) =>
        new(PublishedPosition.Load(store), UnresolvedEntries.Empty, Total: default, AccessRulesResult.NotTested);

    /// <summary>Private members are published only if the settings ask for it and the access rules hide them.</summary>
    public bool PublishesPrivateMembers(PublishSettings settings) =>
        settings.PrivateMembers && AccessRules.Problem is null;
}
