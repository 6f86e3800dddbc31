namespace PtsLdap.Protection.Commands;

/// <summary>Removes a direct member from a group.</summary>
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

        draft.Unlink(Group, Member);
        return null;
    }
}
