using PtsLdap.Client;
using PtsLdap.Features.History;

namespace PtsLdap.Pts;

/// <summary>The subcommands of pts that list an entry's members, its groups, or the groups that it owns.</summary>
internal static class MembershipSubcommands
{
    /// <summary>The size of the hash table in which OpenAFS's pts collects an expanded list.</summary>
    private const int OpenAfsHashBuckets = 1024;

    public static bool Membership(PtsSession pts, Arguments arguments)
    {
        if (arguments.Optional("-at") is { } time)
        {
            return ListPastMembership(pts, arguments, time);
        }

        return ListForEachEntry(pts, arguments, entry => ListMembership(pts, arguments, entry));
    }

    public static bool ListOwned(PtsSession pts, Arguments arguments) =>
        ListForEachEntry(pts, arguments, entry => ListOwnedGroups(pts, arguments, entry));

    /// <param name="list">Fetches one entry's lists, and prints them unless JSON is wanted. Null is a refusal.</param>
    private static bool ListForEachEntry(PtsSession pts, Arguments arguments, Func<NamedEntry, EntryLists?> list)
    {
        if (pts.FindEntries(arguments) is not { } entries)
        {
            return false;
        }

        var results = new List<EntryLists>();
        foreach (var entry in entries)
        {
            if (list(entry) is { } result)
            {
                results.Add(result);
            }
        }

        // As in OpenAFS, a list that is refused does not fail the run. With -json, which no old script uses, it does.
        if (!arguments.WantsJson)
        {
            return true;
        }

        pts.Terminal.WriteJson(results);
        return results.Count == arguments.All("-nameorid").Count;
    }

    private static EntryLists? ListMembership(PtsSession pts, Arguments arguments, NamedEntry entry)
    {
        var expand = arguments.Has("-expandgroups");
        var membership = pts.TryGet(
            () => expand ? FetchExpanded(pts, entry.Id) : FetchList(pts, entry.Id, "membership"),
            () => $"; unable to get membership of {entry.Name} (id: {entry.Id})"
        );
        if (membership is null)
        {
            return null;
        }

        if (!arguments.WantsJson)
        {
            var heading = entry.Id.IsGroup ? MembersHeading(entry) : GroupsHeading(entry);
            pts.Terminal.WriteRaw(expand ? $"Expanded {heading}" : heading);
            PrintNames(pts, membership);
        }

        if (!entry.Id.IsGroup)
        {
            return new EntryLists(entry.Id.Value, entry.Name, Groups: membership);
        }

        var supergroups = arguments.Has("-supergroups") ? ListSupergroups(pts, arguments, entry) : null;
        return new EntryLists(entry.Id.Value, entry.Name, Members: membership, Groups: supergroups);
    }

    private static List<NamedId>? ListSupergroups(PtsSession pts, Arguments arguments, NamedEntry group)
    {
        var supergroups = pts.TryGet(
            () => FetchList(pts, group.Id, "groups"),
            () => $"; unable to get supergroups of {group.Name} (id: {group.Id})"
        );
        if (supergroups is not null && !arguments.WantsJson)
        {
            pts.Terminal.WriteRaw(GroupsHeading(group));
            PrintNames(pts, supergroups);
        }

        return supergroups;
    }

    private static EntryLists? ListOwnedGroups(PtsSession pts, Arguments arguments, NamedEntry owner)
    {
        // As in OpenAFS, the heading is printed even if the list is then refused.
        if (!arguments.WantsJson)
        {
            var listsOrphans = owner.Id == EntryId.None;
            var heading = listsOrphans ? "Orphaned groups are:" : $"Groups owned by {owner.Name} (id: {owner.Id}) are:";
            pts.Terminal.WriteRaw(heading);
        }

        var owned = pts.TryGet(
            () => FetchList(pts, owner.Id, "owned"),
            () => $"; unable to get owner list for {owner.Name} (id: {owner.Id})"
        );
        if (owned is null)
        {
            return null;
        }

        if (!arguments.WantsJson)
        {
            PrintNames(pts, owned);
        }

        return new EntryLists(owner.Id.Value, owner.Name, Owned: owned);
    }

    private static bool ListPastMembership(PtsSession pts, Arguments arguments, string timeText)
    {
        if (arguments.Has("-expandgroups") || arguments.Has("-supergroups"))
        {
            return pts.Fail("pts: -at lists direct membership only, without -expandgroups and -supergroups.");
        }

        var time = TimeText.ParsePast(timeText, TimeProvider.System.GetUtcNow());
        var isoTime = time.ToString("O", CultureInfo.InvariantCulture);
        var results = arguments.All("-nameorid").Select(name => FetchPastMembership(pts, name, isoTime)).ToList();
        if (arguments.WantsJson)
        {
            pts.Terminal.WriteJson(results);
            return true;
        }

        var shownTime = TimeText.Show(time.UtcDateTime);
        foreach (var entry in results)
        {
            var heading = entry.Members is null
                ? $"Groups {entry.Name} (id: {entry.Id}) was a member of at {shownTime}:"
                : $"Members of {entry.Name} (id: {new EntryId(entry.Id)}) at {shownTime} were:";
            pts.Terminal.WriteRaw(heading);
            PrintNames(pts, entry.Members ?? entry.Groups ?? []);
        }

        return true;
    }

    /// <summary>The name is sent without being looked up, because the entry may have been deleted since.</summary>
    private static EntryLists FetchPastMembership(PtsSession pts, string nameOrId, string isoTime)
    {
        var query = ApiClient.Query(("entry", nameOrId), ("at", isoTime));
        var past = pts.Api.Get<PastMembership>($"past-membership?{query}");
        var id = past.Entry.Id ?? 0;
        var isGroup = id < 0;
        return isGroup
            ? new EntryLists(id, past.Entry.NameOrId(), Members: [.. past.Membership])
            : new EntryLists(id, past.Entry.NameOrId(), Groups: [.. past.Membership]);
    }

    /// <summary>
    /// A group's users, or a user's groups, through any depth of nesting.
    /// The caller must be allowed to list each group on the way.
    /// </summary>
    private static List<NamedId> FetchExpanded(PtsSession pts, EntryId start)
    {
        var wantsGroups = !start.IsGroup;
        var found = new List<NamedId>();
        var seenIds = new HashSet<int?>();
        var pending = new Stack<EntryId>([start]);
        while (pending.TryPop(out var id))
        {
            // The membership of a group is its members. The groups that hold it are a list of their own.
            var listName = wantsGroups && id.IsGroup ? "groups" : "membership";
            foreach (var entry in FetchList(pts, id, listName))
            {
                if (!seenIds.Add(entry.Id))
                {
                    continue;
                }

                var isGroup = entry.Id < 0;
                if (isGroup)
                {
                    pending.Push(new EntryId(entry.Id.GetValueOrDefault()));
                }

                if (isGroup == wantsGroups)
                {
                    found.Add(entry);
                }
            }
        }

        // OpenAFS's pts prints its hash table bucket by bucket, and in each bucket the last one found comes first.
        found.Reverse();
        return [.. found.OrderBy(entry => Math.Abs(entry.Id ?? 0) % OpenAfsHashBuckets)];
    }

    private static List<NamedId> FetchList(PtsSession pts, EntryId id, string listName) =>
        [.. pts.Api.GetAll<NamedId>($"entries/{id}/{listName}")];

    private static string MembersHeading(NamedEntry group) => $"Members of {group.Name} (id: {group.Id}) are:";

    private static string GroupsHeading(NamedEntry member) => $"Groups {member.Name} (id: {member.Id}) is a member of:";

    private static void PrintNames(PtsSession pts, List<NamedId> entries)
    {
        foreach (var entry in entries)
        {
            pts.Terminal.WriteRaw($"  {entry.NameOrId()}");
        }
    }
}
