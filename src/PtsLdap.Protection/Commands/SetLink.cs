namespace PtsLdap.Protection.Commands;

/// <summary>Links an entry to a directory entry, or changes its link. A null link removes the link.</summary>
public sealed record SetLink(EntryId Id, DirectoryLink? Link) : Command
{
    public override EntryId Target => Id;

    /// <summary>The checks that every change of a link or a match must pass.</summary>
    internal static Refusal? Check(Draft draft, EntryId id, bool tiesToDirectory)
    {
        if (!draft.Rights.IsAdministrator)
        {
            return Refusal.Denied("Only administrators may tie an entry to the directory.");
        }

        if (draft.Cell.Find(id) is not { } entry)
        {
            return Refusal.NoEntry(id);
        }

        var neverFollows = id.IsPermanent || entry.IsSystemGroup || entry.Name.IsForeign;
        return tiesToDirectory && neverFollows
            ? Refusal.Denied("System entries and foreign users never follow the directory.")
            : null;
    }

    internal override Refusal? WriteTo(Draft draft)
    {
        if (Check(draft, Id, tiesToDirectory: Link is not null) is { } refusal)
        {
            return refusal;
        }

        draft.Update(Id, old => old with { Link = Link, Match = null });
        return null;
    }
}
