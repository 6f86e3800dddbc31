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
        var ends = LatestRows(groups, members)
            .Where(row => ChangeFormat.Read(row) is MemberRemoved { HasExpired: true });
        var committed = ends.Where(row => IsStill(row.Entry!, row, cell) && IsStill(row.Other!, row, cell))
            .Select(ChangeFormat.Read);
        return uncommitted
            .Concat(committed)
            .OfType<MemberRemoved>()
            .Where(expiry => groups.Contains(expiry.Group.Id) && members.Contains(expiry.Member.Id))
            .Select(expiry =>
                expiry with
                {
                    Group = cell.Find(expiry.Group.Id)!.Ref,
                    Member = cell.Find(expiry.Member.Id)!.Ref,
                }
            );
    }

    /// <summary>Whether the sync has taken a user out of one of some groups since a time.</summary>
    internal bool WasRemovedBySync(EntryId user, IReadOnlySet<EntryId> groups, DateTime since) =>
        LatestRows(groups, [user])
            .Exists(row =>
                row.Event == JournalEvent.MemberRemoved && row.Actor.Name == Caller.Sync.Name && row.Time >= since
            );

    /// <summary>Whether an id of a row has stayed with its entry, whatever that is called now.</summary>
    private bool IsStill(NamedId entry, JournalRecord row, Cell cell)
    {
        var id = entry.ToRef().Id;
        var handOuts = new JournalQuery(row.Seq, Limit: 1)
        {
            Subject = id,
            Events = [JournalEvent.UserCreated, JournalEvent.GroupCreated, JournalEvent.IdChanged],
        };
        return cell.Find(id)?.Ref == entry.ToRef() || journal.Search(handOuts).Count == 0;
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
