using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Planning;

/// <summary>
/// Works out which published entries some changes in the journal can affect. It may name too many, but it must never
/// name too few.
/// </summary>
internal static class AffectedEntries
{
    /// <summary>The users whose own entry in the directory should be looked up again.</summary>
    public static IEnumerable<EntryId> UsersToLookUp(IEnumerable<Change> changes) =>
        changes.Where(IsVisibleInDirectory).SelectMany(IdsNamedBy).Where(id => id.IsUser);

    /// <summary>The followed groups that may have come to be inside a published one, or may have got their first member.</summary>
    public static IEnumerable<EntryId> GroupsToLookUp(IReadOnlyList<Change> changes, Cell before, Cell now)
    {
        var additions = changes.OfType<MemberAdded>().ToList();
        var wereEmpty = additions.Select(added => added.Group.Id).Where(group => before.MembersOf(group).Count == 0);
        var groups = additions.Select(added => added.Member.Id).Concat(wereEmpty).Concat(ChangedIds(changes));
        return OpenGroupsProbe.WithInnerOnes(
            groups.Where(id => now.Find(id) is { IsFollowedGroup: true } && now.GroupsOf(id).Count > 0),
            now
        );
    }

    /// <summary>The users and groups that the changes make, delete, or change in a way that is published.</summary>
    public static IEnumerable<EntryId> ChangedIds(IEnumerable<Change> changes) =>
        changes.Where(IsVisibleInDirectory).SelectMany(change => change.Entries).Select(entry => entry.Id);

    /// <param name="movedIds">The users and groups whose DN may have changed for a reason outside the changes.</param>
    public static HashSet<EntryKey> KeysOf(
        IReadOnlyList<Change> changes,
        IEnumerable<EntryId> movedIds,
        WantedEntries before,
        WantedEntries now
    )
    {
        var changedIds = ChangedIds(changes).Concat(movedIds).ToHashSet();

        var ids = new HashSet<EntryId>();
        ids.UnionWith(changedIds);
        ids.UnionWith(GroupsWithChangedMembers(changes, changedIds, before, now));
        ids.UnionWith(changedIds.SelectMany(now.Cell.OwnedBy));
        ids.UnionWith(GroupsWithRenamedCreator(changedIds, before.Cell, now.Cell));

        var groups = ids.Where(id => id.IsGroup).ToList();
        foreach (var group in groups)
        {
            ids.UnionWith(StandInsGainedOrLost(new EntryKey(PublishedKind.Group, group), before, now));
        }

        return [.. ids.Where(MayBePublished).SelectMany(now.KeysOf)];

        // Nothing is published for a user who has an entry of their own both before and now.
        bool MayBePublished(EntryId id) => !before.People.ContainsKey(id) || !now.People.ContainsKey(id);
    }

    /// <summary>Quotas are not published, so an update that changes only a quota or a count has no effect.</summary>
    private static bool IsVisibleInDirectory(Change change)
    {
        if (change is not EntryUpdated(var before, var after))
        {
            return true;
        }

        var beforeWithNewQuotas = before with { GroupQuota = after.GroupQuota, ForeignCount = after.ForeignCount };
        return beforeWithNewQuotas != after;
    }

    /// <summary>
    /// The member that a change adds or removes, the user that it changes, or the owner of a changed group.
    /// </summary>
    private static IEnumerable<EntryId> IdsNamedBy(Change change)
    {
        if (change is MembershipChange membership)
        {
            return [membership.Member.Id];
        }

        return change.Entries.Select(entry => entry.Id.IsUser ? entry.Id : entry.Owner);
    }

    /// <summary>The groups that gained or lost a member, or that have a member whose DN may have changed.</summary>
    private static HashSet<EntryId> GroupsWithChangedMembers(
        IReadOnlyList<Change> changes,
        HashSet<EntryId> changedIds,
        WantedEntries before,
        WantedEntries now
    )
    {
        var groups = changes.OfType<MembershipChange>().Select(change => change.Group.Id).ToHashSet();
        groups.UnionWith(changedIds.SelectMany(now.Cell.GroupsOf));

        var outerGroups = Nesting.Reach(groups, now.Policy.CpsReach, now.Cell.GroupsOf);
        groups.UnionWith(outerGroups.Where(outer => before.Inner.ExpandsAny(outer) || now.Inner.ExpandsAny(outer)));
        return groups;
    }

    /// <summary>A group's description names its creator.</summary>
    private static IEnumerable<EntryId> GroupsWithRenamedCreator(HashSet<EntryId> changedIds, Cell before, Cell now)
    {
        var renamedUsers = changedIds.Where(IsRenamedOrDeletedUser).ToHashSet();
        if (renamedUsers.Count == 0)
        {
            return [];
        }

        var groups = now.Entries.Where(entry => entry.Id.IsGroup && renamedUsers.Contains(entry.Creator));
        return groups.Select(group => group.Id);

        bool IsRenamedOrDeletedUser(EntryId id) =>
            id.IsUser && before.WasEverUsed(id) && before.Find(id)?.Name != now.Find(id)?.Name;
    }

    /// <summary>A stand-in exists only while a group names it, so these may have to be made or deleted.</summary>
    private static HashSet<EntryId> StandInsGainedOrLost(EntryKey group, WantedEntries before, WantedEntries now)
    {
        var users = StandInsNamedBy(group, before);
        users.SymmetricExceptWith(StandInsNamedBy(group, now));
        return users;
    }

    private static HashSet<EntryId> StandInsNamedBy(EntryKey group, WantedEntries wanted)
    {
        if (wanted.DnOf(group) is null)
        {
            return [];
        }

        IEnumerable<EntryId> named = wanted.MemberIds(group);
        if (wanted.Layout.Dialect.StandInCanOwn && wanted.Cell.Find(group.Id) is { } entry)
        {
            named = named.Append(entry.Owner).Where(id => !wanted.IsWithheld(id));
        }

        return [.. named.Where(id => id.IsUser && !wanted.People.ContainsKey(id))];
    }
}
