namespace PtsLdap.Protection.Commands;

/// <summary>Adds a user or a group to a group.</summary>
public sealed record AddMember(EntryId Group, EntryId Member) : MembershipCommand(Group, Member)
{
    /// <summary>When the membership ends by itself. Null for never.</summary>
    public DateTime? Until { get; init; }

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

        draft.Link(Group, Member, Until);
        return CpsLength.CheckAfterAdding(draft.Cell, draft.Policy, Group, Member);
    }
}
