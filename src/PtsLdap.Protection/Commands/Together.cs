namespace PtsLdap.Protection.Commands;

/// <summary>Several commands that are all carried out, in order, or not at all.</summary>
public sealed record Together(IReadOnlyList<Command> Commands) : Command
{
    public override EntryId Target => Commands is [var first, ..] ? first.Target : EntryId.None;

    public override int CountAdditions(Cell cell) => Commands.Sum(command => command.CountAdditions(cell));

    internal override Refusal? WriteTo(Draft draft)
    {
        foreach (var command in Commands)
        {
            if (command.WriteTo(draft) is { } refusal)
            {
                return refusal;
            }
        }

        return null;
    }
}
