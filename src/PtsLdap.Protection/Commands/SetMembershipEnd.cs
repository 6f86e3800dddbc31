namespace PtsLdap.Protection.Commands;

/// <summary>Makes an entry a member until a time: adds it, or changes the end of its membership.</summary>
/// <param name="Until">Null for a membership that never ends.</param>
public sealed record SetMembershipEnd(EntryId Group, EntryId Member, DateTime? Until) : MembershipCommand(Group, Member)
{
    /// <summary>Compares two ends, of which null is the latest.</summary>
    internal static bool IsSooner(DateTime? end, DateTime? than) =>
        (end ?? DateTime.MaxValue) < (than ?? DateTime.MaxValue);

    internal override Refusal? WriteTo(Draft draft)
    {
        if (!draft.Cell.MembersOf(Group).Contains(Member))
        {
            return new AddMember(Group, Member) { Until = Until }.WriteTo(draft);
        }

        if (Check(draft, Right.Add) is { } refusal)
        {
            return refusal;
        }

        var before = draft.Cell.Ends.Find(Group, Member);
        if (before == Until)
        {
            return null;
        }

        var endsSooner = IsSooner(Until, than: before);
        var denied = endsSooner ? CheckShortening(draft) : CheckExtension(draft);
        if (denied is not null)
        {
            return denied;
        }

        draft.Apply(new MembershipEndChanged(draft[Group].Ref, draft[Member].Ref, before, Until));
        return null;
    }

    /// <summary>An end that is a second away is a removal.</summary>
    private Refusal? CheckShortening(Draft draft) =>
        draft.Rights.Has(Right.Remove, draft[Group])
            ? null
            : Refusal.Denied(
                $"Only those who may remove members from {draft[Group].Name} may end a membership sooner."
            );

    /// <summary>The caller needs a right to add that would outlast the membership.</summary>
    private Refusal? CheckExtension(Draft draft)
    {
        var withoutMembership = draft.Cell.Apply(new MemberRemoved(draft[Group].Ref, draft[Member].Ref));
        var rightsAfterEnd = draft.Rights with { Cell = withoutMembership };
        return rightsAfterEnd.Has(Right.Add, draft[Group])
            ? null
            : Refusal.Denied("You may not extend the membership that gives you the right to add members.");
    }
}
