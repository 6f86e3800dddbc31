namespace PtsLdap.Protection;

/// <summary>Links an entry to a directory entry, or changes its link. A null link removes the link.</summary>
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

        var neverFollows = Id.IsPermanent || entry.IsSystemGroup || entry.Name.IsForeign;
        if (Link is not null && neverFollows)
        {
            return Refusal.Denied("System entries and foreign users never follow the directory.");
        }

        draft.Update(Id, old => old with { Link = Link });
        return null;
    }
}
