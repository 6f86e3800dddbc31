namespace PtsLdap;

/// <summary>The subcommands of pts that only read. As in OpenAFS, a list that is refused does not fail the run.</summary>
internal static class ReadSubcommands
{
    public static bool Examine(PtsSession pts, Arguments arguments)
    {
        var (found, ok) = (new List<EntryInfo>(), false);
        foreach (var (id, _) in pts.Entries(arguments) ?? [])
        {
            ok = pts.Try(
                () => found.Add(pts.Api.Get($"entries/{id}", ApiJson.Default.EntryInfo)),
                () => $"; unable to find entry for (id: {id})"
            );
            if (ok && found[^1] is var entry && !arguments.Has("-json"))
            {
                pts.Print(
                    $"Name: {entry.Name}, id: {entry.Id}, owner: {entry.Owner.NameOrId()}, creator: {entry.Creator.NameOrId()},"
                );
                pts.Print(
                    $"  membership: {entry.Membership}, flags: {entry.Flags}, group quota: {(entry.Administrator ? "unlimited" : entry.GroupQuota)}."
                );
            }
        }

        if (arguments.Has("-json"))
        {
            pts.Terminal.WriteJson(found, OutputJson.Default.ListEntryInfo);
        }

        return ok;
    }

    public static bool Membership(PtsSession pts, Arguments arguments) =>
        arguments.One("-at") is { } time
            ? PastMembership(pts, arguments, time)
            : Lists(pts, arguments, (id, name, show) =>
            {
                var (expand, holders) = (arguments.Has("-expandgroups"), $"Groups {name} (id: {id}) is a member of:");
                List<Party>? direct = null,
                    above = null;
                if (
                    !pts.Try(
                        () => direct = expand ? Expand(pts, id) : List(pts, id, "membership"),
                        () => $"; unable to get membership of {name} (id: {id})"
                    )
                )
                {
                    return null;
                }

                show(
                    $"{(expand ? "Expanded " : "")}{(id.IsGroup ? $"Members of {name} (id: {id}) are:" : holders)}",
                    direct
                );
                if (
                    id.IsGroup
                    && arguments.Has("-supergroups")
                    && pts.Try(
                        () => above = List(pts, id, "groups"),
                        () => $"; unable to get supergroups of {name} (id: {id})"
                    )
                )
                {
                    show(holders, above);
                }

                return new EntryLists(
                    id.Value,
                    name,
                    Members: id.IsGroup ? direct : null,
                    Groups: id.IsGroup ? above : direct
                );
            });

    public static bool ListOwned(PtsSession pts, Arguments arguments) => Lists(pts, arguments, (id, name, show) =>
        {
            List<Party>? owned = null;
            show(id == EntryId.None ? "Orphaned groups are:" : $"Groups owned by {name} (id: {id}) are:", null);
            if (
                pts.Try(() => owned = List(pts, id, "owned"), () => $"; unable to get owner list for {name} (id: {id})")
            )
            {
                show(null, owned);
            }

            return owned is null ? null : new EntryLists(id.Value, name, Owned: owned);
        });

    public static bool ListEntries(PtsSession pts, Arguments arguments)
    {
        var groups = arguments.Has("-groups");
        var entries = pts.Api.GetAll(
            $"entries?users={!groups || arguments.Has("-users")}&groups={groups}",
            ApiJson.Default.PageEntryInfo
        );
        return pts.Try(arguments.Has("-json") ? PrintJson : Print, () => "; unable to list entries");

        void PrintJson() => pts.Terminal.WriteJson([.. entries], OutputJson.Default.ListEntryInfo);

        void Print()
        {
            pts.Print($"Name                          ID  Owner Creator");
            foreach (var entry in entries)
            {
                pts.Print(
                    $"{entry.Name}{new string(' ', Math.Max(0, 25 - EntryName.Encode(entry.Name).Length))} {entry.Id, 6} {entry.Owner.Id, 6} {entry.Creator.Id, 7} "
                );
            }
        }
    }

    public static bool ListMax(PtsSession pts, Arguments arguments) =>
        pts.Try(
            () =>
            {
                var max = pts.Api.Get("max-ids", ApiJson.Default.MaxIds);
                if (arguments.Has("-json"))
                {
                    pts.Terminal.WriteJson(max, ApiJson.Default.MaxIds);
                }
                else
                {
                    pts.Print($"Max user id is {max.User} and max group id is {max.Group}.");
                }
            },
            () => "getting maximum user id"
        );

    /// <summary>Names are sent as they are, since the entry may be deleted by now.</summary>
    private static bool PastMembership(PtsSession pts, Arguments arguments, string text)
    {
        if (arguments.Has("-expandgroups") || arguments.Has("-supergroups"))
        {
            return pts.Fail("pts: -at lists direct membership only, without -expandgroups and -supergroups.");
        }

        var time = Periods.ParsePoint(text);
        var at = time.ToString("O", System.Globalization.CultureInfo.InvariantCulture);
        var lists = arguments
            .All("-nameorid")
            .Select(name =>
                pts.Api.Get(
                    $"past-membership?{ApiClient.Query(("entry", name), ("at", at))}",
                    ApiJson.Default.PastMembership
                )
            )
            .Select(past => new EntryLists(
                past.Entry.Id ?? 0,
                past.Entry.NameOrId(),
                past.Entry.Id < 0 ? [.. past.Membership] : null,
                past.Entry.Id < 0 ? null : [.. past.Membership]
            ))
            .ToList();
        if (arguments.Has("-json"))
        {
            pts.Terminal.WriteJson(lists, OutputJson.Default.ListEntryLists);
            return true;
        }

        var then = Periods.Show(time.UtcDateTime);
        foreach (var list in lists)
        {
            pts.Terminal.WriteRaw(
                list.Members is null
                    ? $"Groups {list.Name} (id: {list.Id}) was a member of at {then}:"
                    : $"Members of {list.Name} (id: {new EntryId(list.Id)}) at {then} were:"
            );
            (list.Members ?? list.Groups)?.ForEach(item => pts.Terminal.WriteRaw($"  {item.NameOrId()}"));
        }

        return true;
    }

    private static List<Party> List(PtsSession pts, EntryId id, string list) =>
        [.. pts.Api.GetAll($"entries/{id}/{list}", ApiJson.Default.PageParty)];

    /// <summary>With -json, which no old script uses, a refusal does fail the run.</summary>
    private static bool Lists(
        PtsSession pts,
        Arguments arguments,
        Func<EntryId, string, Action<string?, List<Party>?>, EntryLists?> read
    )
    {
        if (pts.Entries(arguments) is not { } entries)
        {
            return false;
        }

        var json = arguments.Has("-json");
        var lists = entries
            .Select(entry => read(entry.Id, entry.Name, json ? (_, _) => { } : Show))
            .OfType<EntryLists>()
            .ToList();
        if (json)
        {
            pts.Terminal.WriteJson(lists, OutputJson.Default.ListEntryLists);
        }

        return !json || lists.Count == arguments.All("-nameorid").Count;

        void Show(string? heading, List<Party>? items)
        {
            if (heading is not null)
            {
                pts.Terminal.WriteRaw(heading);
            }

            items?.ForEach(item => pts.Terminal.WriteRaw($"  {item.NameOrId()}"));
        }
    }

    /// <summary>A group's users, or a user's groups, through any depth of nesting. Each group on the way must let the caller list it.</summary>
    private static List<Party> Expand(PtsSession pts, EntryId start)
    {
        var (found, seen, pending) = (new List<Party>(), new HashSet<int?>(), new Stack<EntryId>([start]));
        while (pending.TryPop(out var id))
        {
            foreach (
                var entry in List(pts, id, id.IsGroup && !start.IsGroup ? "groups" : "membership")
                    .Where(entry => seen.Add(entry.Id))
            )
            {
                if (entry.Id is < 0 and var group)
                {
                    pending.Push(new EntryId(group));
                }

                if (entry.Id < 0 != start.IsGroup)
                {
                    found.Add(entry);
                }
            }
        }

        // The order in which OpenAFS's pts prints them.
        return [.. Enumerable.Reverse(found).OrderBy(entry => Math.Abs(entry.Id ?? 0) % 1024)];
    }
}
