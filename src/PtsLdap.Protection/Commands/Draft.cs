namespace PtsLdap.Protection.Commands;

/// <summary>The changes of one command so far, and the cell as they leave it.</summary>
internal sealed class Draft(Cell cell, Policy policy, Caller caller, EntryId actingId)
{
    private readonly List<Change> _changes = [];

    public Cell Cell { get; private set; } = cell;

    public Policy Policy => policy;

    public Caller Caller => caller;

    /// <summary>The caller's rights before the command, whatever it goes on to change.</summary>
    public Rights Rights { get; } = new(cell, policy, actingId);

    public IReadOnlyList<Change> Changes => _changes;

    /// <summary>The id that the command gave to an entry, if it gave one.</summary>
    public EntryId? AssignedId { get; private set; }

    public Entry this[EntryId id] => Cell.Find(id) ?? throw new KeyNotFoundException($"No entry has the id {id}.");

    /// <summary>Whether the sync is the caller. It names groups as the directory does, whoever owns them.</summary>
    public bool IsSync => caller == Caller.Sync;

    /// <summary>Refuses a change to a group that follows the directory, unless the sync makes it.</summary>
    public Refusal? CheckNotFollowed(Entry entry)
    {
        if (IsSync || !entry.Id.IsGroup || entry.Link is not { } link)
        {
            return null;
        }

        // Only a caller who may examine the group is told its DN.
        if (!Rights.Has(Right.Examine, entry))
        {
            return Refusal.Denied("You may not change this group.");
        }

        var decidedBy = link.Filter is null ? link.Dn : $"who matches {link.Filter}";
        var refusal = Refusal.Denied($"{entry.Name} follows the directory. Change {decidedBy} there instead.");
        return refusal with { Dn = link.Dn };
    }

    public void Apply(Change change)
    {
        Cell = Cell.Apply(change);
        _changes.Add(change);
        AssignedId = change switch
        {
            EntryCreated(var entry) => entry.Id,
            EntryUpdated(var before, var after) when before.Id != after.Id => after.Id,
            _ => AssignedId,
        };
    }

    public void Update(EntryId id, Func<Entry, Entry> edit)
    {
        var before = this[id];
        var after = edit(before);
        if (after != before)
        {
            Apply(new EntryUpdated(before, after));
        }
    }

    public void Link(EntryId group, EntryId member, DateTime? until = null) =>
        Apply(new MemberAdded(this[group].Ref, this[member].Ref) { Until = until });

    public MemberRemoved Unlink(EntryId group, EntryId member)
    {
        var removal = new MemberRemoved(this[group].Ref, this[member].Ref) { Until = Cell.Ends.Find(group, member) };
        Apply(removal);
        return removal;
    }

    /// <summary>Takes an entry out of its groups, and its members out of it.</summary>
    public List<MemberRemoved> UnlinkAll(EntryId id)
    {
        List<Membership> memberships =
        [
            .. Cell.MembersOf(id).Select(member => new Membership(id, member)),
            .. Cell.GroupsOf(id).Select(group => new Membership(group, id)),
        ];
        return memberships.ConvertAll(membership => Unlink(membership.Group, membership.Member));
    }
}
