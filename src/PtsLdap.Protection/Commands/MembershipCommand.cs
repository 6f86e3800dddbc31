namespace PtsLdap.Protection.Commands;

/// <summary>A command about one member of one group.</summary>
public abstract record MembershipCommand(EntryId Group, EntryId Member) : Command
{
    public override EntryId Target => Group;

    /// <summary>The checks that adding and removing share.</summary>
    /// <param name="right"><see cref="Right.Add"/> or <see cref="Right.Remove"/>.</param>
    private protected Refusal? Check(Draft draft, Right right)
    {
        if (draft.Cell.Find(Member) is null)
        {
            return Refusal.NoEntry(Member);
        }

        if (Member.IsGroup && !draft.Policy.NestedGroups)
        {
            // A group that was added while nesting was on can still be removed.
            var removesPresentMember = right == Right.Remove && draft.Cell.MembersOf(Group).Contains(Member);
            if (!removesPresentMember)
            {
                return new Refusal(
                    RefusalCode.NotUser,
                    "A group cannot be a member in this cell, because Cell.NestedGroups is off."
                );
            }
        }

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

        if (!draft.Rights.Has(right, group))
        {
            var action = right == Right.Add ? "add members to" : "remove members from";
            return Refusal.Denied($"You may not {action} {group.Name}.");
        }

        return Group == Member ? new Refusal(RefusalCode.Inconsistent, "A group cannot be its own member.") : null;
    }
}
