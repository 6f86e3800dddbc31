namespace PtsLdap.Protection.Commands;

/// <summary>Moves the counters from which ids are allocated. What is null stays as it is.</summary>
public sealed record SetMaxIds(int? User = null, int? Group = null) : Command
{
    public override EntryId Target => EntryId.None;

    internal override Refusal? WriteTo(Draft draft)
    {
        if (!draft.Rights.IsAdministrator)
        {
            return Refusal.Denied("Only administrators may move the id counters.");
        }

        if (User < 0 || Group > 0)
        {
            return new Refusal(
                RefusalCode.BadArgument,
                "The user counter cannot be negative, nor the group counter positive."
            );
        }

        var before = draft.Cell.MaxIds;
        var after = new MaxIds(User ?? before.User, Group ?? before.Group);
        if (after != before)
        {
            draft.Apply(new MaxIdsChanged(before, after));
        }

        return null;
    }
}
