namespace PtsLdap.Sync.Publishing;

/// <summary>Works out which published entries some changes can affect. It may name too many, and never too few.</summary>
internal static class AffectedEntries
{
    /// <summary>The users whose place in the directory should be looked up anew.</summary>
    public static IEnumerable<EntryId> UsersToLookUp(IEnumerable<Change> changes) =>
        changes
            .Where(Shows)
            .SelectMany(change =>
                change is MemberAdded(_, var member)
                    ? [member.Id]
                    : change.Entries.Select(entry => entry.Id.IsUser ? entry.Id : entry.Owner)
            )
            .Where(id => id.IsUser);

    /// <param name="moved">Entries whose DN has changed or come about, other than by the changes.</param>
    public static HashSet<EntryKey> KeysOf(
        IReadOnlyList<Change> changes,
        IEnumerable<EntryId> moved,
        WantedEntries before,
        WantedEntries now
    )
    {
        var changed = changes
            .Where(Shows)
            .SelectMany(change => change.Entries)
            .Select(entry => entry.Id)
            .Concat(moved)
            .ToHashSet();
        var holders = changes
            .OfType<MembershipChange>()
            .Select(change => change.Group.Id)
            .Concat(changed.SelectMany(now.Cell.GroupsOf))
            .ToHashSet();
        if (now.Layout.Settings is not { Flatten: false, PosixGroups: false, Include: [], Exclude: [] })
        {
            holders.UnionWith(Nesting.Reach(holders, now.Policy.CpsReach, now.Cell.GroupsOf));
        }

        var ids = new HashSet<EntryId>([
            .. changed,
            .. holders,
            .. changed.SelectMany(now.Cell.OwnedBy),
            .. CreatedByRenamed(changed, before.Cell, now.Cell),
        ]);
        ids.UnionWith([
            .. ids.Where(id => id.IsGroup)
                .SelectMany(group => StandInsOf(new EntryKey(PublishedKind.Group, group), before, now)),
        ]);
        return
        [
            .. ids.Where(id => !before.People.ContainsKey(id) || !now.People.ContainsKey(id)).SelectMany(now.KeysOf),
        ];
    }

    /// <summary>Quotas are not published.</summary>
    private static bool Shows(Change change) =>
        change is not EntryUpdated(var old, var now)
        || old with { GroupQuota = now.GroupQuota, ForeignCount = now.ForeignCount } != now;

    /// <summary>A group's description names its creator.</summary>
    private static IEnumerable<EntryId> CreatedByRenamed(HashSet<EntryId> changed, Cell before, Cell now)
    {
        var renamed = changed
            .Where(id => id.IsUser && before.WasEverUsed(id) && before.Find(id)?.Name != now.Find(id)?.Name)
            .ToHashSet();
        return renamed.Count == 0
            ? []
            : now.Entries.Where(entry => entry.Id.IsGroup && renamed.Contains(entry.Creator)).Select(entry => entry.Id);
    }

    private static HashSet<EntryId> StandInsOf(EntryKey group, WantedEntries before, WantedEntries now)
    {
        var users = Unplaced(before);
        users.SymmetricExceptWith(Unplaced(now));
        return users;

        HashSet<EntryId> Unplaced(WantedEntries publication) =>
            publication.DnOf(group) is null
                ? []
                :
                [
                    .. publication
                        .MemberIds(group)
                        .Append(OwnerIn(publication))
                        .Where(id => id.IsUser && !publication.People.ContainsKey(id)),
                ];

        EntryId OwnerIn(WantedEntries publication) =>
            publication.Layout.Dialect.StandInCanOwn ? publication.Cell.Find(group.Id)?.Owner ?? default : default;
    }
}
