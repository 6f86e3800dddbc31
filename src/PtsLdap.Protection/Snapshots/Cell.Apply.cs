namespace PtsLdap.Protection.Snapshots;

public sealed partial record Cell
{
    /// <summary>The cell after a change that the rules made, or that the journal recorded.</summary>
    public Cell Apply(Change change) =>
        change switch
        {
            EntryCreated { LeavesCounter: true } created => Insert(created.Entry) with { MaxIds = MaxIds },
            EntryCreated(var entry) => Insert(entry),
            EntryDeleted(var entry) => Delete(entry, FormerHolder.OfDeleted(entry)),
            EntryUpdated(var before, var after) when before.Id != after.Id => Delete(before, holder: null)
                .Insert(after),
            EntryUpdated(var before, var after) => Update(before, after),
            MemberAdded added => Link(added),
            MemberRemoved removed => Unlink(removed),
            MembershipEndChanged changed => WithEnd(changed.Group, changed.Member, changed.After),
            IdsRetired(var ids) => this with { Retired = ids.Aggregate(Retired, (retired, id) => retired.Add(id)) },
            MaxIdsChanged(_, var after) => this with { MaxIds = after },
            _ => throw new ArgumentOutOfRangeException(nameof(change)),
        };

    private Cell Insert(Entry entry)
    {
        var key = OrderKey.Of(entry);

        // For a key that is absent, the search returns the complement of the index at which it belongs.
        var index = ~CreationOrder.BinarySearch(key, BySerial);
        return this with
        {
            Nodes = Nodes.Add(entry.Id, new Node(entry, IdSet.Empty, IdSet.Empty)),
            IdsByName = IdsByName.Add(entry.Name, entry.Id),
            Indexes = Indexes.Replace(before: null, entry),
            CreationOrder = CreationOrder.Insert(index, key),
            LastSerial = Math.Max(LastSerial, entry.Serial),
            MaxIds = MaxIds.Including(entry),
        };
    }

    private Cell Delete(Entry entry, FormerHolder? holder) =>
        this with
        {
            Nodes = Nodes.Remove(entry.Id),
            IdsByName = IdsByName.Remove(entry.Name),
            Indexes = Indexes.Replace(Nodes[entry.Id].Entry, after: null),
            CreationOrder = CreationOrder.RemoveAt(CreationOrder.BinarySearch(OrderKey.Of(entry), BySerial)),
            Retired = Retired.Add(entry.Id),
            FormerHolders = holder is null ? FormerHolders.Remove(entry.Id) : FormerHolders.SetItem(entry.Id, holder),
        };

    private Cell Update(Entry before, Entry after)
    {
        var nodes = Nodes.SetItem(after.Id, Nodes[after.Id] with { Entry = after });

        var idsByName = IdsByName;
        if (before.Name != after.Name)
        {
            idsByName = idsByName.Remove(before.Name).Add(after.Name, after.Id);
        }

        return this with
        {
            Nodes = nodes,
            IdsByName = idsByName,
            Indexes = Indexes.Replace(Nodes[after.Id].Entry, after),
        };
    }

    private Cell Link(MemberAdded added)
    {
        var linked = EditMembership(added.Group.Id, added.Member.Id, static (set, id) => set.Add(id));
        return linked.WithEnd(added.Group, added.Member, added.Until);
    }

    private Cell Unlink(MemberRemoved removed)
    {
        var unlinked = EditMembership(removed.Group.Id, removed.Member.Id, static (set, id) => set.Remove(id));
        return unlinked.WithEnd(removed.Group, removed.Member, until: null);
    }

    private Cell WithEnd(EntryRef group, EntryRef member, DateTime? until)
    {
        var ends = Ends.With(new Membership(group.Id, member.Id), until);
        return ends == Ends ? this : this with { Ends = ends };
    }

    /// <summary>Makes the same edit to the group's set of members and to the member's set of groups.</summary>
    private Cell EditMembership(EntryId group, EntryId member, Func<IdSet, EntryId, IdSet> edit)
    {
        var groupNode = Nodes[group];
        var memberNode = Nodes[member];
        return this with
        {
            Nodes = Nodes
                .SetItem(group, groupNode with { Members = edit(groupNode.Members, member) })
                .SetItem(member, memberNode with { Groups = edit(memberNode.Groups, group) }),
        };
    }
}
