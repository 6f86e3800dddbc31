namespace PtsLdap.Features.Explaining;

/// <summary>What the journal says of some memberships. While the database is away, it says nothing.</summary>
public sealed class MembershipHistory(StoreReader store, Journal journal, TimeProvider time)
{
    // SQL Server takes 2,100 parameters in a query.
    private const int MaxIds = 900;

    /// <summary>The row that added each membership, where the journal has it.</summary>
    internal Dictionary<Membership, JournalRecord> FindAdditions(IReadOnlyList<Membership> links)
    {
        var rows = LatestRows(links.Select(link => link.Group), links.Select(link => link.Member));
        var additions = rows.Where(row => row.Event == JournalEvent.MemberAdded);
        return additions.ToDictionary(row => new Membership(row.Entry!.ToRef().Id, row.Other!.ToRef().Id));
    }

    /// <summary>The memberships of any of the members in any of the groups that have ended by expiring.</summary>
    internal IEnumerable<MemberRemoved> FindExpiries(
        Cell cell,
        IReadOnlySet<EntryId> groups,
        IReadOnlySet<EntryId> members
    )
    {
        var uncommitted = store.Current.Cell.ExpireAt(time.GetUtcNow().UtcDateTime).Changes;
        var committed = LatestRows(groups, members).Select(ChangeFormat.Read);
        var expiries = uncommitted.Concat(committed).OfType<MemberRemoved>().Where(removal => removal.HasExpired);

        // An id may have passed to another entry since, so the name must be the same too.
        return expiries.Where(expiry => IsAmong(expiry.Group, groups) && IsAmong(expiry.Member, members));

        bool IsAmong(EntryRef entry, IReadOnlySet<EntryId> ids) =>
            ids.Contains(entry.Id) && cell.Find(entry.Id)?.Ref == entry;
    }

    private static List<int?> ValuesOf(IEnumerable<EntryId> ids) =>
        [.. ids.Distinct().Take(MaxIds).Select(id => (int?)id.Value)];

    private List<JournalRecord> LatestRows(IEnumerable<EntryId> groups, IEnumerable<EntryId> members)
    {
        var groupIds = ValuesOf(groups);
        if (groupIds.Count == 0 || store.IsAway)
        {
            return [];
        }

        try
        {
            return journal.LatestMembershipRows(groupIds, ValuesOf(members));
        }
        catch (StoreException)
        {
            return [];
        }
    }
}
