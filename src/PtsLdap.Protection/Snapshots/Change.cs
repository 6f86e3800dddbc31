namespace PtsLdap.Protection.Snapshots;

/// <summary>One step from a cell to the next, and one row of the journal.</summary>
/// <remarks>
/// A change has no hidden effects on other entries: deleting a group is a removal for each membership,
/// an update for each orphan, the deletion itself, and an update for the refund.
/// </remarks>
public abstract record Change
{
    /// <summary>
    /// The entries that it makes, changes or deletes. An update gives the entry both before and after, and a change of
    /// membership gives none.
    /// </summary>
    public IEnumerable<Entry> Entries =>
        this switch
        {
            EntryCreated(var entry) => [entry],
            EntryDeleted(var entry) => [entry],
            EntryUpdated(var before, var after) => [before, after],
            _ => [],
        };

    /// <summary>The change that brings back the earlier entries and memberships. Ids stay used.</summary>
    public abstract Change Undo();
}

/// <summary>An entry was created, without memberships.</summary>
public sealed record EntryCreated(Entry Entry) : Change
{
    /// <summary>
    /// Whether the id counter stays where it is. An id from the directory must not move it, or the next local user
    /// would get the id that the directory gives to the next person.
    /// </summary>
    public bool LeavesCounter { get; init; }

    public override Change Undo() => new EntryDeleted(Entry);
}

/// <summary>An entry was deleted. Earlier changes have ended its memberships.</summary>
public sealed record EntryDeleted(Entry Entry) : Change
{
    public override Change Undo() => new EntryCreated(Entry);
}

/// <summary>An entry's fields changed. The id may be one of them.</summary>
public sealed record EntryUpdated(Entry Before, Entry After) : Change
{
    public override Change Undo() => new EntryUpdated(After, Before);
}

/// <summary>A direct membership began or ended.</summary>
public abstract record MembershipChange(EntryRef Group, EntryRef Member) : Change
{
    /// <summary>When the membership ends by itself, or would have. Null if it has no end.</summary>
    public DateTime? Until { get; init; }
}

/// <summary>A member was added to a group.</summary>
public sealed record MemberAdded(EntryRef Group, EntryRef Member) : MembershipChange(Group, Member)
{
    public override Change Undo() => new MemberRemoved(Group, Member) { Until = Until };
}

/// <summary>A member was removed from a group.</summary>
public sealed record MemberRemoved(EntryRef Group, EntryRef Member) : MembershipChange(Group, Member)
{
    /// <summary>Whether the membership has reached its end, so that nobody asked for the removal.</summary>
    public bool HasExpired { get; init; }

    public override Change Undo() => new MemberAdded(Group, Member) { Until = Until };
}

/// <summary>The end of a membership was set, moved or cleared. Null stands for no end.</summary>
public sealed record MembershipEndChanged(EntryRef Group, EntryRef Member, DateTime? Before, DateTime? After) : Change
{
    public override Change Undo() => new MembershipEndChanged(Group, Member, After, Before);
}

/// <summary>Ids that no entry has were found on ACLs, so they are never allocated.</summary>
public sealed record IdsRetired(IReadOnlyList<EntryId> Ids) : Change
{
    public override Change Undo() => this;
}

/// <summary>The counters from which ids are allocated were set.</summary>
public sealed record MaxIdsChanged(MaxIds Before, MaxIds After) : Change
{
    public override Change Undo() => new MaxIdsChanged(After, Before);
}
