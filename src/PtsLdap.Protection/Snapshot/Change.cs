namespace PtsLdap.Protection;

/// <summary>One step from a cell to the next, and one row of the journal.</summary>
/// <remarks>
/// A change has no hidden effects on other entries: deleting a group is a removal for each membership,
/// an update for each orphan, the deletion itself, and an update for the refund.
/// </remarks>
public abstract record Change
{
    /// <summary>The entries that it makes, changes or deletes, in each form that they have. A change of membership has none.</summary>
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

public sealed record EntryCreated(Entry Entry) : Change
{
    public override Change Undo() => new EntryDeleted(Entry);
}

public sealed record EntryDeleted(Entry Entry) : Change
{
    public override Change Undo() => new EntryCreated(Entry);
}

public sealed record EntryUpdated(Entry Before, Entry After) : Change
{
    public override Change Undo() => new EntryUpdated(After, Before);
}

public abstract record MembershipChange(EntryRef Group, EntryRef Member) : Change;

public sealed record MemberAdded(EntryRef Group, EntryRef Member) : MembershipChange(Group, Member)
{
    public override Change Undo() => new MemberRemoved(Group, Member);
}

public sealed record MemberRemoved(EntryRef Group, EntryRef Member) : MembershipChange(Group, Member)
{
    public override Change Undo() => new MemberAdded(Group, Member);
}

public sealed record MaxIdsChanged(MaxIds Before, MaxIds After) : Change
{
    public override Change Undo() => new MaxIdsChanged(After, Before);
}
