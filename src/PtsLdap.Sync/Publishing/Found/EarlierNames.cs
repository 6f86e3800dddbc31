using PtsLdap.Storage.Guarding;
using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Found;

/// <summary>Finds the names that groups have had which the store has not noted, as after an upgrade or a lost disk.</summary>
internal sealed class EarlierNames(DirectoryLayout layout, Journal journal)
{
    public NameClaims Complete(PublisherState state, LdapSession session)
    {
        var hasPublished = state.Position.Snapshot is not null;
        if (hasPublished && !state.Claims.IsEmpty)
        {
            return state.Claims;
        }

        var claims = WithNamesInDirectory(state.Claims, session);
        return hasPublished ? WithNamesInJournal(claims) : claims;
    }

    /// <summary>What the directory shows is newer than what a restored store knows.</summary>
    private NameClaims WithNamesInDirectory(NameClaims stored, LdapSession session)
    {
        var container = layout.ContainerOf(PublishedKind.Group);
        string[] attributes = [layout.Dialect.MarkerAttribute, DirectoryLayout.DescriptionAttribute];
        var claims = stored;
        foreach (var entry in session.Exists(container) ? session.Search(container, Filter.Everything, attributes) : [])
        {
            var name = entry.Dn.RdnValue;
            if (
                PublishedMarker.IdOn(entry, layout.Dialect) is not { } id
                || name.Contains(CommonNames.IdSeparator, StringComparison.Ordinal)
            )
            {
                continue;
            }

            var group = new EntryId(id);
            foreach (var earlier in stored.HoldersOf(name).Where(holder => holder != group && stored.Has(holder, name)))
            {
                claims = claims.Without(earlier, name);
            }

            claims = claims.With(group, name);
        }

        return claims;
    }

    private NameClaims WithNamesInJournal(NameClaims claims)
    {
        JournalEvent[] events = [JournalEvent.GroupDeleted, JournalEvent.Renamed, JournalEvent.OwnerChanged];
        foreach (
            var (group, name) in PublishedNames.In(
                journal.SearchAll(new JournalQuery(After: 0, Journal.PageSize) { Events = events })
            )
        )
        {
            claims = claims.IsAnothers(name, group) ? claims : claims.With(group, name);
        }

        return claims;
    }
}
