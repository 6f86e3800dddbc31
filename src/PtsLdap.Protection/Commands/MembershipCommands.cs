namespace PtsLdap.Protection;

/// <summary>A command about one member of one group.</summary>
public abstract record MembershipCommand(EntryId Group, EntryId Member) : Command
{
    public override EntryId Target => Group;

    private protected Refusal? Check(Draft draft, Right right)
    {
        if (draft.Cell.Find(Member) is null)
        {
            return Refusal.NoEntry(Member);
        }

        // A group that came in while nesting was on can still be taken out.
        if (
            Member.IsGroup
            && !draft.Policy.NestedGroups
            && (right == Right.Add || !draft.Cell.MembersOf(Group).Contains(Member))
        )
        {
            return new Refusal(RefusalCode.NotUser, "A group cannot be a member in this cell.");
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
            return Refusal.Denied(
                $"You may not {(right == Right.Add ? "add members to" : "remove members from")} {group.Name}."
            );
        }

        return Group == Member ? new Refusal(RefusalCode.Inconsistent, "A group cannot be its own member.") : null;
    }
}

public sealed record AddMember(EntryId Group, EntryId Member) : MembershipCommand(Group, Member)
{
    internal override Refusal? WriteTo(Draft draft)
    {
        if (Group.IsImplicitGroup || Member == EntryId.Anonymous)
        {
            return Refusal.Denied("system:anyuser and system:authuser take no members, and anonymous joins no group.");
        }

        if (Check(draft, Right.Add) is { } refusal)
        {
            return refusal;
        }

        if (draft.Cell.MembersOf(Group).Contains(Member))
        {
            return new Refusal(RefusalCode.IdExists, $"{draft[Member].Name} is a member already.");
        }

        draft.Link(Group, Member);
        return null;
    }
}

public sealed record RemoveMember(EntryId Group, EntryId Member) : MembershipCommand(Group, Member)
{
    internal override Refusal? WriteTo(Draft draft)
    {
        if (Check(draft, Right.Remove) is { } refusal)
        {
            return refusal;
        }

        if (!draft.Cell.MembersOf(Group).Contains(Member))
        {
            return new Refusal(RefusalCode.NoEntry, $"{draft[Member].Name} is not a member.");
        }

        draft.Apply(new MemberRemoved(draft[Group].Ref, draft[Member].Ref));
        return null;
    }
}
