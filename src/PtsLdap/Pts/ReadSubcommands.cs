using PtsLdap.Web.Api;

namespace PtsLdap.Pts;

/// <summary>The subcommands of pts that show entries and the id counters.</summary>
internal static class ReadSubcommands
{
    private const int NameColumnBytes = 25;

    /// <summary>As in OpenAFS, only the last entry decides whether the subcommand succeeds.</summary>
    public static bool Examine(PtsSession pts, Arguments arguments)
    {
        var found = new List<EntryInfo>();
        var lastWasFound = false;
        foreach (var entry in pts.FindEntries(arguments) ?? [])
        {
            var info = pts.TryGet(
                () => pts.Api.Get<EntryInfo>($"entries/{entry.Id}"),
                () => $"; unable to find entry for (id: {entry.Id})"
            );
            lastWasFound = info is not null;
            if (info is null)
            {
                continue;
            }

            found.Add(info);
            if (!arguments.WantsJson)
            {
                PrintDetails(pts, info);
            }
        }

        if (arguments.WantsJson)
        {
            pts.Terminal.WriteJson(found);
        }

        return lastWasFound;
    }

    public static bool ListEntries(PtsSession pts, Arguments arguments)
    {
        var wantsGroups = arguments.Has("-groups");
        var wantsUsers = arguments.Has("-users") || !wantsGroups;

        // The pages are fetched while they are printed, so that is where a refusal is thrown.
        var entries = pts.Api.GetAll<EntryInfo>($"entries?users={wantsUsers}&groups={wantsGroups}");
        return pts.Try(Print, () => "; unable to list entries");

        void Print()
        {
            if (arguments.WantsJson)
            {
                pts.Terminal.WriteJson(entries.ToList());
            }
            else
            {
                PrintTable(pts, entries);
            }
        }
    }

    public static bool ListMax(PtsSession pts, Arguments arguments)
    {
        return pts.Try(Print, () => "getting maximum user id");

        void Print()
        {
            var max = pts.Api.Get<MaxIds>("max-ids");
            if (arguments.WantsJson)
            {
                pts.Terminal.WriteJson(max);
            }
            else
            {
                pts.Print($"Max user id is {max.User} and max group id is {max.Group}.");
            }
        }
    }

    private static void PrintDetails(PtsSession pts, EntryInfo entry)
    {
        var owner = entry.Owner.NameOrId();
        var creator = entry.Creator.NameOrId();
        object quota = entry.Administrator ? "unlimited" : entry.GroupQuota;
        pts.Print($"Name: {entry.Name}, id: {entry.Id}, owner: {owner}, creator: {creator},");
        pts.Print($"  membership: {entry.Membership}, flags: {entry.Flags}, group quota: {quota}.");
    }

    private static void PrintTable(PtsSession pts, IEnumerable<EntryInfo> entries)
    {
        pts.Print($"Name                          ID  Owner Creator");
        foreach (var entry in entries)
        {
            // OpenAFS pads a name by its bytes, not by its characters.
            var nameBytes = EntryName.Encode(entry.Name).Length;
            var padding = new string(' ', Math.Max(0, NameColumnBytes - nameBytes));
            pts.Print($"{entry.Name}{padding} {entry.Id, 6} {entry.Owner.Id, 6} {entry.Creator.Id, 7} ");
        }
    }
}
