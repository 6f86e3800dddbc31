namespace PtsLdap.Protection;

/// <summary>Brings a deleted group back under its old id, so that the ACLs which still hold that id work again.</summary>
/// <param name="Group">As it was when it was deleted, perhaps with another name.</param>
/// <param name="LastSerial">The cell's at that moment. An entry with a later serial is a newcomer, even if it has a member's id.</param>
public sealed record RestoreGroup(Entry Group, IReadOnlyList<EntryId> Members, int LastSerial) : Command
{
    public override EntryId Target => Group.Id;

    internal override Refusal? WriteTo(Draft draft)
    {
        var cell = draft.Cell;
        if (!draft.Rights.IsAdministrator)
        {
            return Refusal.Denied("Only administrators may restore a group.");
        }

        if (
            (
                IdAllocation.CheckFree(cell, Group.Id)
                ?? NameRules.CheckGroupForm(Group.Name)
                ?? NameRules.CheckFree(cell, Group.Name)
            ) is
            { } unfit
        )
        {
            return unfit;
        }

        draft.Apply(
            new EntryCreated(
                Group with
                {
                    Owner = Group.Owner == Group.Id || Survives(Group.Owner) ? Group.Owner : EntryId.None,
                    Link = null,
                }
            )
        );
        foreach (var member in Members.Where(Survives))
        {
            draft.Link(Group.Id, member);
        }

        // The deletion refunded the creator, and so will the next.
        if (Survives(Group.Creator) && !new Rights(cell, draft.Policy, Group.Creator).IsAdministrator)
        {
            draft.Update(Group.Creator, creator => creator with { GroupQuota = creator.GroupQuota - 1 });
        }

        return null;

        bool Survives(EntryId id) => cell.Find(id)?.Serial <= LastSerial;
    }
}
