namespace PtsLdap.Protection;

/// <summary>Ties an entry to the directory, changes what is known of the tie, or with null undoes it.</summary>
public sealed record SetLink(EntryId Id, DirectoryLink? Link) : Command
{
    public override EntryId Target => Id;

    internal override Refusal? WriteTo(Draft draft)
    {
        if (!draft.Rights.IsAdministrator)
        {
            return Refusal.Denied("Only administrators may tie an entry to the directory.");
        }

        if (draft.Cell.Find(Id) is not { } entry)
        {
            return Refusal.NoEntry(Id);
        }

        if (Link is not null && (Id.IsPermanent || entry.IsSystemGroup || entry.Name.IsForeign))
        {
            return Refusal.Denied("System entries and foreign users never follow the directory.");
        }

        draft.Update(Id, old => old with { Link = Link });
        return null;
    }
}

/// <summary>Several commands that are all carried out, in order, or not at all.</summary>
public sealed record Together(IReadOnlyList<Command> Commands) : Command
{
    public override EntryId Target => Commands is [var first, ..] ? first.Target : EntryId.None;

    internal override Refusal? WriteTo(Draft draft) =>
        Commands.Select(command => command.WriteTo(draft)).FirstOrDefault(refusal => refusal is not null);
}
