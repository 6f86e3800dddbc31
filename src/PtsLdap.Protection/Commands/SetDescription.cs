namespace PtsLdap.Protection.Commands;

/// <summary>Sets a group's description. An empty text removes it.</summary>
public sealed record SetDescription(EntryId Group, string? Text) : Command
{
    public override EntryId Target => Group;

    internal override Refusal? WriteTo(Draft draft)
    {
        if (draft.Cell.Find(Group) is not { } group)
        {
            return Refusal.NoEntry(Group);
        }

        if (!Group.IsGroup)
        {
            return new Refusal(RefusalCode.NotGroup, "Only a group has a description.");
        }

        if (Group.IsImplicitGroup)
        {
            return Refusal.Denied("This system entry cannot be changed.");
        }

        if (draft.CheckNotFollowed(group) is { } followed)
        {
            return followed;
        }

        if (!draft.Rights.Controls(group))
        {
            return Refusal.Denied("Only the owner or an administrator may describe a group.");
        }

        var description = Descriptions.Clean(Text);
        if (description?.Length > Descriptions.MaxLength)
        {
            return new Refusal(
                RefusalCode.BadArgument,
                $"A description has at most {Descriptions.MaxLength} characters. This one has {description.Length}."
            );
        }

        draft.Update(Group, old => old with { Description = description });
        return null;
    }
}
