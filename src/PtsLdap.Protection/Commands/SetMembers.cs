namespace PtsLdap.Protection.Commands;

/// <summary>
/// Makes some entries a group's only direct members, wholly or not at all. A member who stays keeps the end of their
/// membership.
/// </summary>
public sealed record SetMembers(EntryId Group, IdSet Members) : Command
{
    public override EntryId Target => Group;

    public override int CountAdditions(Cell cell)
    {
        var present = cell.MembersOf(Group);
        return Members.Count(id => !present.Contains(id) && cell.Find(id) is not null);
    }

    internal override Refusal? WriteTo(Draft draft)
    {
        if (draft.Cell.Find(Group) is not { } group)
        {
            return Refusal.NoEntry(Group);
        }

        if (!Group.IsGroup)
        {
            return new Refusal(RefusalCode.NotGroup, $"{group.Name} is not a group.");
        }

        if (draft.CheckNotFollowed(group) is { } followed)
        {
            return followed;
        }

        // What this command changes tells who the members were, so it needs the right to list them.
        Right[] needed = [Right.ListMembers, Right.Add, Right.Remove];
        if (!needed.All(right => draft.Rights.Has(right, group)))
        {
            return Refusal.Denied(
                $"To set all members of {group.Name}, you must be able to list, add and remove them."
            );
        }

        var present = draft.Cell.MembersOf(Group);
        var removals = present.Where(id => !Members.Contains(id)).Select(id => new RemoveMember(Group, id));
        var additions = Members.Where(id => !present.Contains(id)).Select(id => new AddMember(Group, id));
        return new Together([.. removals, .. additions]).WriteTo(draft);
    }
}
