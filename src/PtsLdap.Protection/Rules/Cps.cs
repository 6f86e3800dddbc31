namespace PtsLdap.Protection;

/// <summary>The current protection subdomain: the ids that a file server matches against an ACL.</summary>
internal static class Cps
{
    public static HashSet<EntryId> Of(Cell cell, Policy policy, Entry entry)
    {
        // Whoever has a ticket for this name now is not the person whom the id and its groups stand for.
        if (entry.Link is { Contested: true })
        {
            return [EntryId.AnyUser];
        }

        var direct = cell.MembershipOf(entry.Id);
        var ids = Nesting.Reach(direct.TakeWhile(id => id.IsGroup), policy.CpsReach - 1, cell.GroupsOf);
        ids.UnionWith(direct);
        ids.Add(entry.Id);
        ids.Add(EntryId.AnyUser);
        if (entry.Id != EntryId.Anonymous && entry.Id != EntryId.AnyUser && !entry.Name.IsForeign)
        {
            ids.Add(EntryId.AuthUser);
        }

        return ids;
    }

    /// <summary>The groups of a machine and of the wildcards that cover it. As in OpenAFS, nesting does not count for hosts.</summary>
    public static IEnumerable<EntryId> OfHost(Cell cell, uint address)
    {
        uint[] masks = [0xFFFFFFFF, 0xFFFFFF00, 0xFFFF0000, 0xFF000000];
        return masks
            .Select(mask => address & mask)
            .Where(network => network != 0 || address == 0)
            .Select(network =>
                cell.Find(
                    EntryName.Parse($"{network >> 24}.{(byte)(network >> 16)}.{(byte)(network >> 8)}.{(byte)network}")
                )
            )
            .OfType<Entry>()
            // A group can be given a machine's name. It is not that machine.
            .Where(machine => machine.Id.IsUser)
            .SelectMany(machine => cell.GroupsOf(machine.Id));
    }
}
