using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Ldap.Referrals;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Following.Reading;

/// <summary>Makes the searches of one read of the directory, and notes what they have left out.</summary>
internal sealed class EntryFinder(
    LdapSession session,
    FollowedSearches searches,
    IReadOnlyList<GroupFilter> filters,
    DateTime now
)
{
    private readonly Dialect _dialect = session.Dialect;

    public TreeReader Tree { get; } = new(session);

    public EntryParser Parser { get; } = new(session.Dialect);

    /// <summary>The entries that have matched so far, and lack the attribute that would name them.</summary>
    public List<Dn> Nameless { get; } = [];

    /// <summary>Finds everyone who has a login, and then asks which of them are followed.</summary>
    public List<MirroredEntry> FindPeople(Filter narrowedBy, RunRecord run)
    {
        var loginAttribute = searches.People.NameAttribute;
        string[] attributes = [loginAttribute, .. Parser.PersonAttributes, .. searches.IdAttributes];
        string[] inFilters =
        [
            .. searches.AttributesInPeopleFilter,
            .. filters.SelectMany(filter => filter.Filter.Attributes),
        ];
        var people = new List<MirroredEntry>();
        foreach (var search in searches.Logins)
        {
            var hiddenAttributes = new HiddenAttributes(session, searches);
            var ofSearch = new List<MirroredEntry>();
            var found = run.TrackProgress("reading people", Find(search, narrowedBy, attributes));
            foreach (var entry in found.Where(entry => entry[loginAttribute].Length > 0))
            {
                hiddenAttributes.NotePerson(entry);
                ofSearch.Add(Parser.PersonOf(entry, entry[loginAttribute], searches.IdAttribute, now));
            }

            var hidden = hiddenAttributes.Find(search.Base, Filter.All(narrowedBy, search.Filter), inFilters);
            people.AddRange(
                ofSearch.Select(person =>
                    hidden.TryGetValue(person.Dn, out var names) ? person with { Unreadable = names } : person
                )
            );
        }

        var followed = KeysMatching(searches.People, narrowedBy);
        var marked = people.ConvertAll(person => WithMatches(person, isFollowed: followed.Remove(KeyOf(person))));
        Nameless.AddRange(followed.Values);
        foreach (var filter in marked.Count > 0 ? filters : [])
        {
            var matching = KeysMatching(searches.PeopleMatching(filter), narrowedBy);
            marked = marked.ConvertAll(person => WithTag(person, filter, isMatch: matching.ContainsKey(KeyOf(person))));
        }

        return marked;
    }

    public List<MirroredEntry> FindGroups(Filter narrowedBy, RunRecord run)
    {
        if (searches.Groups is not { } search)
        {
            return [];
        }

        var groups = new List<MirroredEntry>();
        var hiddenAttributes = new HiddenAttributes(session, searches);
        var found = Find(search, narrowedBy, [search.NameAttribute, .. Parser.GroupAttributes]);

        // What PtsLdap has published, for this cell or another, is never followed.
        foreach (var entry in run.TrackProgress("reading groups", found).Where(IsUnmarked))
        {
            if (NamesOf(entry, search.NameAttribute) is { Length: > 0 } names)
            {
                hiddenAttributes.NoteGroup(entry);
                groups.Add(Parser.GroupOf(entry, names));
            }
            else
            {
                Nameless.Add(entry.Dn);
            }
        }

        // 389 DS answers a search below a base that is missing or hidden as if that base were empty.
        if (groups.Count == 0 && !session.Exists(search.Base))
        {
            throw new DirectoryFaultException(
                $"{search.Base} cannot be read from {session.Server}: it does not exist, or the account may not read it. "
                    + "Check the DN in the settings."
            );
        }

        var hidden = hiddenAttributes.Find(search.Base, Filter.All(narrowedBy, search.Filter), inFilters: []);
        return groups.ConvertAll(group => Parser.WithHidden(group, hidden.GetValueOrDefault(group.Dn)));
    }

    /// <summary>Gives the DN of each entry that matches, by its UUID, or by the DN's text if it has none.</summary>
    public Dictionary<string, Dn> KeysMatching(FollowedSearch search, Filter narrowedBy)
    {
        var keys = new Dictionary<string, Dn>();
        foreach (var entry in Find(search, narrowedBy, [_dialect.UuidAttribute]))
        {
            keys[_dialect.UuidOf(entry) ?? entry.Dn.Text] = entry.Dn;
        }

        return keys;
    }

    private static string KeyOf(MirroredEntry entry) => entry.Uuid.Length > 0 ? entry.Uuid : entry.Dn.Text;

    private static MirroredEntry WithTag(MirroredEntry person, GroupFilter filter, bool isMatch)
    {
        if (isMatch)
        {
            return person with { Tags = [.. person.Tags, filter.Tag] };
        }

        var mayMatch = person.Unreadable.Length > 0 && person.HidesAnyOf(filter.Filter.Attributes);
        return mayMatch ? person with { PossibleTags = [.. person.PossibleTags, filter.Tag] } : person;
    }

    /// <summary>A group whose name is hidden would seem to be gone, though its DN shows the name.</summary>
    private static string[] NamesOf(LdapEntry group, string nameAttribute)
    {
        var isNameInDn = group.Dn.RdnType.Equals(nameAttribute, StringComparison.OrdinalIgnoreCase);
        return group[nameAttribute] is [] && isNameInDn ? [group.Dn.RdnValue] : group[nameAttribute];
    }

    private MirroredEntry WithMatches(MirroredEntry person, bool isFollowed)
    {
        if (person.Unreadable.Length == 0)
        {
            return isFollowed ? person : person with { IsFollowed = false };
        }

        var hidesFilter = person.HidesAnyOf(searches.AttributesInPeopleFilter);
        return person with
        {
            IsFollowed = isFollowed,
            MayBeFollowed = !isFollowed && hidesFilter && person.Dn.IsWithin(searches.People.Base),
            PossibleTags = person.Unreadable.Contains(_dialect.PrimaryGroupAttribute)
                ? [MemberValue.UnknownPrimaryGroup]
                : [],
        };
    }

    private bool IsUnmarked(LdapEntry entry) => PublishedMarker.IdOn(entry, _dialect) is null;

    private IEnumerable<LdapEntry> Find(FollowedSearch search, Filter narrowedBy, string[] attributes) =>
        Tree.Search(search.Base, Filter.All(narrowedBy, search.Filter), attributes)
            .Where(entry => !searches.IsPublished(entry.Dn));
}
