using System.Collections.Immutable;

namespace PtsLdap.Protection;

public sealed partial record Cell
{
    /// <summary>The cell after a change that the rules made, or that the journal recorded.</summary>
    public Cell Apply(Change change) =>
        change switch
        {
            EntryCreated(var entry) => Insert(entry),
            EntryDeleted(var entry) => Delete(entry),
            EntryUpdated(var before, var after) when before.Id != after.Id => Delete(before).Insert(after),
            EntryUpdated(var before, var after) => Update(before, after),
            MemberAdded(var group, var member) => Relink(group.Id, member.Id, static (set, id) => set.Add(id)),
            MemberRemoved(var group, var member) => Relink(group.Id, member.Id, static (set, id) => set.Remove(id)),
            MaxIdsChanged(_, var after) => this with { MaxIds = after },
            _ => throw new ArgumentOutOfRangeException(nameof(change)),
        };

    private Cell Insert(Entry entry) =>
        this with
        {
            Nodes = Nodes.Add(entry.Id, new Node(entry, IdSet.Empty, IdSet.Empty)),
            Names = Names.Add(entry.Name, entry.Id),
            Owned = Own(Owned, entry),
            Order = Order.Insert(~Order.BinarySearch((entry.Serial, entry.Id), BySerial), (entry.Serial, entry.Id)),
            LastSerial = Math.Max(LastSerial, entry.Serial),

            // Foreign users are numbered within their realm, and leave the counters alone.
            MaxIds =
                entry.RealmGroup != EntryId.None ? MaxIds
                : entry.Id.IsGroup ? MaxIds with { Group = Math.Min(MaxIds.Group, entry.Id.Value) }
                : MaxIds with { User = Math.Max(MaxIds.User, entry.Id.Value) },
        };

    private Cell Delete(Entry entry) =>
        this with
        {
            Nodes = Nodes.Remove(entry.Id),
            Names = Names.Remove(entry.Name),
            Owned = Disown(Owned, entry),
            Order = Order.RemoveAt(Order.BinarySearch((entry.Serial, entry.Id), BySerial)),
            Retired = Retired.Add(entry.Id),
        };

    private Cell Update(Entry before, Entry after) =>
        this with
        {
            Nodes = Nodes.SetItem(after.Id, Nodes[after.Id] with { Entry = after }),
            Names = before.Name == after.Name ? Names : Names.Remove(before.Name).Add(after.Name, after.Id),
            Owned = before.Owner == after.Owner ? Owned : Own(Disown(Owned, before), after),
        };

    private Cell Relink(EntryId group, EntryId member, Func<IdSet, EntryId, IdSet> edit)
    {
        var (outer, inner) = (Nodes[group], Nodes[member]);
        return this with
        {
            Nodes = Nodes
                .SetItem(group, outer with { Members = edit(outer.Members, member) })
                .SetItem(member, inner with { Groups = edit(inner.Groups, group) }),
        };
    }

    private static ImmutableDictionary<EntryId, IdSet> Own(ImmutableDictionary<EntryId, IdSet> owned, Entry entry) =>
        entry.Id.IsGroup
            ? owned.SetItem(entry.Owner, owned.GetValueOrDefault(entry.Owner, IdSet.Empty).Add(entry.Id))
            : owned;

    private static ImmutableDictionary<EntryId, IdSet> Disown(ImmutableDictionary<EntryId, IdSet> owned, Entry entry) =>
        !entry.Id.IsGroup ? owned
        : owned[entry.Owner].Remove(entry.Id) is { Count: > 0 } rest ? owned.SetItem(entry.Owner, rest)
        : owned.Remove(entry.Owner);
}
