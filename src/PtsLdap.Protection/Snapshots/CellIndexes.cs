namespace PtsLdap.Protection.Snapshots;

/// <summary>The indexes by which a cell finds some of its entries without reading them all.</summary>
/// <param name="SystemGroups">It has the one key true.</param>
internal sealed record CellIndexes(
    IdIndex<EntryId> GroupsByOwner,
    IdIndex<string> ByDirectoryUuid,
    IdIndex<EntryName> InstancesByLogin,
    IdIndex<bool> SystemGroups
)
{
    public static CellIndexes Empty { get; } =
        new(
            new(entry => entry.Id.IsGroup, group => group.Owner),
            new(entry => entry.LinkOrMatch is { IsToNobody: false }, entry => entry.LinkOrMatch?.Uuid ?? ""),
            new(MayBeInstance, user => UserNames.LoginBeforeInstance(user.Name) ?? user.Name),
            new(entry => entry.IsSystemGroup, _ => true)
        );

    public static CellIndexes Of(IReadOnlyCollection<Entry> entries) =>
        new(
            Empty.GroupsByOwner.Of(entries),
            Empty.ByDirectoryUuid.Of(entries),
            Empty.InstancesByLogin.Of(entries),
            Empty.SystemGroups.Of(entries)
        );

    /// <inheritdoc cref="IdIndex{TKey}.Replace"/>
    public CellIndexes Replace(Entry? before, Entry? after) =>
        new(
            GroupsByOwner.Replace(before, after),
            ByDirectoryUuid.Replace(before, after),
            InstancesByLogin.Replace(before, after),
            SystemGroups.Replace(before, after)
        );

    private static bool MayBeInstance(Entry entry) =>
        entry.Id.IsUser && UserNames.LoginBeforeInstance(entry.Name) is not null;
}
