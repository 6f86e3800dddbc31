namespace PtsLdap.Protection.Commands;

/// <summary>
/// Records which directory entry has an entry's name. The entry does not follow it, and loses any link.
/// </summary>
public sealed record SetMatch(EntryId Id, DirectoryLink Match) : Command
{
    public override EntryId Target => Id;

    internal override Refusal? WriteTo(Draft draft)
    {
        if (SetLink.Check(draft, Id, tiesToDirectory: true) is { } refusal)
        {
            return refusal;
        }

        // Only an entry that follows the directory is in its groups, and so has a use for aliases.
        var match = Match with { Aliases = null };
        draft.Update(Id, old => old with { Link = null, Match = match });
        return null;
    }
}
