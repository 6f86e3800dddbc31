using PtsLdap.Sync.Following.Reading;
using PtsLdap.Sync.Ldap.Referrals;

namespace PtsLdap.Sync.People;

/// <summary>Searches for people over one session, and gives the real names of those who are users of the cell.</summary>
internal sealed class PeopleSearch(LdapSession session, DirectorySettings settings, Cell cell)
{
    private const int ValuesPerSearch = 100;
    private const int MaxMatchesOfText = 2_000;
    private const string MailAttribute = "mail";

    // The first of these that a person has is shown.
    private static readonly string[] NameAttributes = ["displayName", "cn"];
    private static readonly string[] ShownAttributes = [.. NameAttributes, MailAttribute];

    private readonly string _loginAttribute = settings.NameAttributeIn(session.Dialect);

    public FoundPeople WithLogins(IEnumerable<string> logins) => WithAnyValue(logins, [_loginAttribute]);

    public FoundPeople WithNameOrMail(IEnumerable<string> texts) => WithAnyValue(texts, ShownAttributes);

    /// <summary>Each word must be in the name or in the mail address, in any order.</summary>
    public FoundPeople WithWords(IEnumerable<string> words)
    {
        var filters = words.Select(word => Filter.Any(ShownAttributes.Select(name => Filter.Contains(name, word))));
        var people = Search(Filter.All(filters)).Take(MaxMatchesOfText).ToList();
        return new FoundPeople(ByUser(people), IsCut: people.Count == MaxMatchesOfText);
    }

    private static Person PersonOf(LdapEntry person, Entry user)
    {
        var name = NameAttributes.SelectMany(attribute => person[attribute]).FirstOrDefault();
        var onlyRepeatsLogin = name == user.Name.ToString();
        return new Person(
            onlyRepeatsLogin ? null : Descriptions.CleanAndShorten(name),
            Descriptions.CleanAndShorten(person[MailAttribute].FirstOrDefault())
        );
    }

    private FoundPeople WithAnyValue(IEnumerable<string> values, string[] attributes)
    {
        var filters = values.SelectMany(_ => attributes, (value, attribute) => Filter.Equal(attribute, value));
        return new FoundPeople(ByUser(filters.Chunk(ValuesPerSearch).SelectMany(some => Search(Filter.Any(some)))));
    }

    private IEnumerable<LdapEntry> Search(Filter filter)
    {
        string[] attributes = [_loginAttribute, session.Dialect.UuidAttribute, .. ShownAttributes];
        var tree = new TreeReader(session);
        return Scopes().SelectMany(scope => tree.Search(scope.Base, Filter.All(scope.Filter, filter), attributes));
    }

    /// <summary>Where the sync itself looks for people.</summary>
    private IEnumerable<Scope> Scopes()
    {
        if (settings.Follow is { } follow)
        {
            var searches = FollowedSearch.ForEveryLogin(session, settings, follow.Users);
            return searches.Select(search => new Scope(search.Base, search.Filter));
        }

        return [new Scope(settings.PeopleBaseDn, settings.PeopleFilterIn(session.Dialect))];
    }

    /// <summary>A user who could be either of two people gets no name.</summary>
    private Dictionary<EntryId, Person> ByUser(IEnumerable<LdapEntry> people)
    {
        var byUser = new Dictionary<EntryId, Person>();
        var ambiguous = new HashSet<EntryId>();
        foreach (var person in people.DistinctBy(person => person.Dn))
        {
            foreach (var user in UsersOf(person))
            {
                if (!byUser.TryAdd(user.Id, PersonOf(person, user)))
                {
                    ambiguous.Add(user.Id);
                }
            }
        }

        return byUser.Where(pair => !ambiguous.Contains(pair.Key)).ToDictionary();
    }

    /// <summary>Where the directory is followed, the sync has decided who is who, and a login alone says nothing.</summary>
    private IEnumerable<Entry> UsersOf(LdapEntry person) =>
        person[_loginAttribute]
            .Select(login => PersonMatch.UserOf(person, login, cell, session.Dialect))
            .OfType<Entry>()
            .Where(user => settings.Follow is null || user.LinkOrMatch is not null)
            .Distinct();

    private sealed record Scope(Dn Base, Filter Filter);
}
