using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Writing;

namespace PtsLdap.Sync.Publishing.Wanted;

/// <summary>What the directory itself contributes to the names in the published entries.</summary>
/// <param name="People">The DN of each user who has an entry of their own.</param>
/// <param name="Logins">As <see cref="PersonDns.Logins"/>.</param>
/// <param name="TakenNames">As <see cref="PublishedPosition.TakenNames"/>.</param>
internal sealed record Naming(
    IReadOnlyDictionary<EntryId, Dn> People,
    IReadOnlyDictionary<EntryId, string> Logins,
    IReadOnlyDictionary<EntryId, string> TakenNames
)
{
    public NameClaims Claims { get; init; } = NameClaims.None;

    /// <inheritdoc cref="PersonDns.OpenGroups"/>
    public IReadOnlySet<EntryId> OpenGroups { get; init; } = ImmutableHashSet<EntryId>.Empty;
}
