namespace PtsLdap.Protection.Commands;

/// <summary>
/// Brings a deleted group back under its old id, so that the ACLs which still hold that id work again.
/// </summary>
/// <param name="Group">The group as it was when it was deleted, perhaps with another name.</param>
/// <param name="LastSerial">
/// The cell's last serial when the group was deleted. An entry with a later serial was created afterwards, so it is not
/// the former member, even if it has that member's id.
/// </param>
public sealed record RestoreGroup(Entry Group, IReadOnlyList<EntryId> Members, int LastSerial) : Command
{
    /// <summary>When each membership was to end. A member who is not listed has no end.</summary>
    public IReadOnlyDictionary<EntryId, DateTime?> Ends { get; init; } = new Dictionary<EntryId, DateTime?>();

    /// <summary>The groups that it was in, each with the end of that membership.</summary>
    public IReadOnlyDictionary<EntryId, DateTime?> OuterGroups { get; init; } = new Dictionary<EntryId, DateTime?>();

    /// <summary>The groups that became orphans with its deletion.</summary>
    public IReadOnlyList<EntryId> Owned { get; init; } = [];

    public override EntryId Target => Group.Id;

    internal override Refusal? WriteTo(Draft draft)
    {
        var cell = draft.Cell;
        if (!draft.Rights.IsAdministrator)
        {
            return Refusal.Denied("Only administrators may restore a group.");
        }

        var refusal = IdAllocation.CheckFree(cell, Group.Id)
            ?? NameRules.CheckGroupForm(Group.Name)
            ?? NameRules.CheckFree(cell, Group.Name);
        if (refusal is not null)
        {
            return refusal;
        }

        var keepsOwner = Group.Owner == Group.Id || StillExists(Group.Owner);
        var owner = keepsOwner ? Group.Owner : EntryId.None;
        draft.Apply(new EntryCreated(Group with { Owner = owner, Link = null, Match = null }));
        foreach (var member in Members.Where(StillExists))
        {
            draft.Link(Group.Id, member, Ends.GetValueOrDefault(member));
        }

        // Without these, its members would escape the negative rights of the outer groups. The directory decides who is in a
        // followed one.
        foreach (
            var (outer, until) in OuterGroups.Where(outer => StillExists(outer.Key) && draft[outer.Key].Link is null)
        )
        {
            draft.Link(outer, Group.Id, until);
        }

        foreach (var owned in Owned.Where(owned => StillExists(owned) && draft[owned].Owner == EntryId.None))
        {
            draft.Update(owned, orphan => orphan with { Owner = Group.Id });
        }

        // The creator is charged again, because the deletion gave a refund and the next deletion will give another.
        if (StillExists(Group.Creator) && !new Rights(cell, draft.Policy, Group.Creator).IsAdministrator)
        {
            draft.Update(Group.Creator, creator => creator with { GroupQuota = creator.GroupQuota - 1 });
        }

        return null;

        bool StillExists(EntryId id) => cell.Find(id)?.Serial <= LastSerial;
    }
}
