namespace PtsLdap.Protection.Acls;

/// <summary>Someone whom a file server matches against ACLs. It checks nobody's right to know that.</summary>
public sealed class AclSubject
{
    private readonly Cell _cell;
    private readonly EntryId _id;

    private AclSubject(Cell cell, EntryId id, HashSet<EntryId> ids)
    {
        _cell = cell;
        _id = id;
        Ids = ids;
    }

    /// <summary>The ids whose lines on an ACL count for the subject.</summary>
    public IReadOnlySet<EntryId> Ids { get; }

    /// <summary>For each group that holds the subject at any depth, the member by which it does so most directly.</summary>
    private Dictionary<EntryId, EntryId> HeldThrough => field ??= FindNearestMembers();

    /// <summary>For a group, it is what a direct member gains. For a machine, it is what any caller from there gains.</summary>
    public static AclSubject Of(Entry entry, Cell cell, Policy policy)
    {
        if (entry.Id.IsGroup)
        {
            // No CPS has the groups that hold system:anyuser or system:authuser.
            var steps = entry.Id.IsImplicitGroup ? 0 : policy.CpsReach - 1;
            return new AclSubject(cell, entry.Id, [entry.Id, .. Nesting.Reach([entry.Id], steps, cell.GroupsOf)]);
        }

        if (Cps.AddressOf(entry.Name) is { } host)
        {
            return new AclSubject(cell, entry.Id, [.. Cps.OfHost(cell, host)]);
        }

        // A file server finds no id for the name of a suspended user, and so takes that user for anonymous.
        var user = UserStates.IsSuspended(entry, policy) ? cell.Find(EntryId.Anonymous)! : entry;
        return new AclSubject(cell, user.Id, Cps.Of(cell, policy, user));
    }

    /// <summary>Only the lines that name the id itself, whether they count or not.</summary>
    public static AclSubject OnlyNamed(EntryId id, Cell cell) => new(cell, id, [id]);

    /// <summary>Every user of the cell, with each group to which anyone may add members.</summary>
    public static AclSubject Anyone(Cell cell, Policy policy)
    {
        var open = cell
            .Entries.Where(entry => entry.Id.IsGroup && GroupControl.AnyoneMayAdd(entry, policy))
            .Select(group => group.Id)
            .ToList();
        var outer = Nesting.Reach(open, policy.CpsReach - 1, cell.GroupsOf);
        return new AclSubject(
            cell,
            EntryId.Anonymous,
            [EntryId.Anonymous, EntryId.AnyUser, EntryId.AuthUser, .. open, .. outer]
        );
    }

    /// <summary>The groups between the subject and one of its <see cref="Ids"/>, the innermost first.</summary>
    public List<EntryId> GroupsBefore(EntryId holder)
    {
        var between = new List<EntryId>();
        var member = HeldThrough.GetValueOrDefault(holder, _id);
        while (member != _id)
        {
            between.Insert(0, member);
            member = HeldThrough[member];
        }

        return between;
    }

    private Dictionary<EntryId, EntryId> FindNearestMembers()
    {
        var nearest = new Dictionary<EntryId, EntryId>();
        var waiting = new Queue<EntryId>([_id]);
        while (waiting.TryDequeue(out var member))
        {
            foreach (var group in _cell.GroupsOf(member).Where(group => group != _id && Ids.Contains(group)))
            {
                if (nearest.TryAdd(group, member))
                {
                    waiting.Enqueue(group);
                }
            }
        }

        return nearest;
    }
}
