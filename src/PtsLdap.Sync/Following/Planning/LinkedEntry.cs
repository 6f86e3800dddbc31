using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>A user or group of the cell, with its link or its match.</summary>
internal sealed record LinkedEntry(Entry Entry, DirectoryLink Link)
{
    /// <summary>The login that the user's directory entry should have. For ana.admin that is ana.</summary>
    public EntryName Login => (Link.IsInstance ? UserNames.LoginBeforeInstance(Entry.Name) : null) ?? Entry.Name;

    /// <summary>Whether the entry departs if its directory entry does not match the filter.</summary>
    public bool ShouldBeInFilter => Entry.Link is not null || Link.WasInFilter;
}

internal static class EntryLinks
{
    /// <summary>How plans name an entry, such as "user ana".</summary>
    public static string Label(this Entry entry) => $"{entry.Kind().Word()} {entry.Name}";

    /// <summary>A command that changes an entry's link if it follows the directory, and otherwise its match.</summary>
    public static Command SetLinkOrMatch(this Entry entry, DirectoryLink link) =>
        entry.Link is null ? new SetMatch(entry.Id, link) : new SetLink(entry.Id, link);

    public static Entry WithLinkOrMatch(this Entry entry, DirectoryLink link) =>
        entry.Link is null ? entry with { Match = link } : entry with { Link = link };

    public static DirectoryLink NewLink(this MirroredEntry source) =>
        new(source.Uuid, source.Dn.Text) { Filter = source.Filter?.Text };

    public static DirectoryLink NewMatch(this MirroredEntry person) =>
        person.NewLink() with
        {
            WasInFilter = person.IsFollowed,
        };

    /// <summary>The match of a user's Kerberos instances, which have the user's directory entry and state.</summary>
    public static DirectoryLink MatchOfInstance(this Entry person)
    {
        var link = person.LinkOrMatch ?? DirectoryLink.ToNobody;
        return new DirectoryLink(link.Uuid, link.Dn)
        {
            IsInstance = true,
            WasInFilter = person.Link is not null || link.WasInFilter,
            Departed = link.Departed,
            DepartureCause = link.DepartureCause,
            Contested = link.Contested,
        };
    }
}
