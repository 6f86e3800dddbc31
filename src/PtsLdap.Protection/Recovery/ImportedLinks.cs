namespace PtsLdap.Protection.Recovery;

/// <summary>
/// Carries what a replaced cell knew of the directory over to an imported one. Only the first run of following links by
/// name, so a user of whom nothing was known is nobody in the directory.
/// </summary>
internal sealed class ImportedLinks
{
    private readonly IReadOnlyDictionary<EntryId, Entry> _replaced;
    private readonly Dictionary<EntryName, DirectoryLink> _linksByLogin = [];
    private readonly bool _isLaterStateOfSameCell;

    public ImportedLinks(IReadOnlyDictionary<EntryId, Entry> replaced, Cell imported)
    {
        _replaced = replaced;
        _isLaterStateOfSameCell = imported
            .Entries.Where(UserNames.CanBeAPerson)
            .Any(user => SameEntryAs(user) is not null);
        foreach (var user in replaced.Values.Where(entry => entry.Id.IsUser))
        {
            if (user.LinkOrMatch is { } link)
            {
                _linksByLogin[user.Name] = link;
            }
        }
    }

    public Entry CarryTo(Entry entry)
    {
        if (SameEntryAs(entry) is { LinkOrMatch: not null } same)
        {
            return entry with { Link = same.Link, Match = same.Match };
        }

        var wasFollowing = _linksByLogin.Count > 0;
        return wasFollowing && UserNames.CanBeAPerson(entry) ? entry with { Match = MatchOf(entry) } : entry;
    }

    private Entry? SameEntryAs(Entry entry) =>
        _replaced.GetValueOrDefault(entry.Id) is { } known && known.Name == entry.Name ? known : null;

    /// <summary>
    /// A cell that has no user in common with the replaced one has never been followed, so its names are believed once:
    /// for the people who were known before the import.
    /// </summary>
    private DirectoryLink MatchOf(Entry user)
    {
        if (_isLaterStateOfSameCell || !_linksByLogin.TryGetValue(user.Name, out var link))
        {
            return DirectoryLink.ToNobody;
        }

        return link with
        {
            Aliases = null,
            TrustedAs = null,
            FormerUuid = null,
        };
    }
}
