namespace PtsLdap.Protection.Commands;

/// <summary>
/// Carries out a command that was planned from an earlier snapshot, unless its entry has changed since. A plan must
/// not undo what an administrator did in the meantime, nor reach a later entry with the same id.
/// </summary>
/// <param name="Seen">The entry as the plan saw it.</param>
public sealed record IfUnchanged(Entry Seen, Command Command) : Command
{
    public override EntryId Target => Command.Target;

    internal override Refusal? WriteTo(Draft draft)
    {
        var current = draft.Cell.Find(Seen.Id);
        var isSameEntry = current?.Serial == Seen.Serial && current.Name == Seen.Name;
        var hasSameLink = current?.Link == Seen.Link && current?.Match == Seen.Match;
        if (!isSameEntry || !hasSameLink)
        {
            return new Refusal(RefusalCode.Inconsistent, $"{Seen.Name} was changed in the meantime.");
        }

        return Command.WriteTo(draft);
    }
}
