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

    // Exchange puts the protocol before each of these addresses.
    private const string ProxyAttribute = "proxyAddresses";
    private const string ProxyPrefix = "smtp:";

    private static readonly string[] AddressAttributes = [MailAttribute, "mailAlternateAddress", "userPrincipalName"];

    private readonly string _loginAttribute = settings.NameAttributeIn(session.Dialect);

    /// <summary>If it is set, the people are read over this session, and no referral is followed.</summary>
    public LdapSession? Anonymous { get; init; }

    public FoundPeople WithLogins(IEnumerable<string> logins) =>
        new(ByUser(SearchAny(logins.Select(login => Filter.Equal(_loginAttribute, login)))));

    public FoundPeople At(Dn dn) =>
        (Anonymous ?? session).LookUp(dn, ShownAttributes).Entry is { } entry
            ? new FoundPeople(new Dictionary<EntryId, Person> { [EntryId.None] = PersonOf(entry, login: null) })
            : FoundPeople.None;

    public FoundPeople WithNameOrMail(IEnumerable<string> texts)
    {
        var people = SearchAny(texts.SelectMany(FiltersFor)).DistinctBy(person => person.Dn).ToList();
        var holders =
            from person in people
            let users = UsersOf(person).OrderBy(user => user.Link is null).Select(user => user.Id)
            from key in TextsOf(person).Select(PersonText.KeyOf).Distinct()
            group users.FirstOrDefault(EntryId.None) by key;
        return new FoundPeople(ByUser(people)) { Holders = holders.ToDictionary(ids => ids.Key, ids => ids.ToArray()) };
    }

    /// <summary>Each word must be in the name or in the mail address, in any order.</summary>
    public FoundPeople WithWords(IEnumerable<string> words)
    {
        var filters = words.Select(word =>
            Filter.Any(
                PersonText
                    .WithEitherApostrophe(word)
                    .SelectMany(_ => ShownAttributes, (text, name) => Filter.Contains(name, text))
            )
        );
        var people = Search(Filter.All(filters)).Take(MaxMatchesOfText).ToList();
        return new FoundPeople(ByUser(people), IsCut: people.Count == MaxMatchesOfText);
    }

    private static Person PersonOf(LdapEntry person, string? login)
    {
        var name = NameAttributes.SelectMany(attribute => person[attribute]).FirstOrDefault();
        var onlyRepeatsLogin = name == login;
        return new Person(
            onlyRepeatsLogin ? null : Descriptions.CleanAndShorten(name),
            Descriptions.CleanAndShorten(person[MailAttribute].FirstOrDefault())
        );
    }

    private static IEnumerable<Filter> FiltersFor(string text)
    {
        if (!text.Contains('@'))
        {
            return PersonText
                .SpellingsOf(text)
                .SelectMany(_ => NameAttributes, (name, attribute) => Filter.Equal(attribute, name));
        }

        var asProxy = Filter.Equal(ProxyAttribute, ProxyPrefix + text);
        return AddressAttributes.Select(attribute => Filter.Equal(attribute, text)).Append(asProxy);
    }

    private static IEnumerable<string> TextsOf(LdapEntry person)
    {
        var proxies = person[ProxyAttribute]
            .Where(address => address.StartsWith(ProxyPrefix, StringComparison.OrdinalIgnoreCase))
            .Select(address => address[ProxyPrefix.Length..]);
        return NameAttributes.Concat(AddressAttributes).SelectMany(attribute => person[attribute]).Concat(proxies);
    }

    private IEnumerable<LdapEntry> SearchAny(IEnumerable<Filter> filters) =>
        filters.Chunk(ValuesPerSearch).SelectMany(some => Search(Filter.Any(some)));

    private IEnumerable<LdapEntry> Search(Filter filter)
    {
        string[] attributes =
        [
            _loginAttribute,
            session.Dialect.UuidAttribute,
            .. NameAttributes,
            .. AddressAttributes,
            ProxyAttribute,
        ];
        var tree = new TreeReader(session);
        return Scopes()
            .SelectMany(scope =>
            {
                var inScope = Filter.All(scope.Filter, filter);
                return Anonymous?.Search(scope.Base, inScope, attributes)
                    ?? tree.Search(scope.Base, inScope, attributes);
            });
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
                if (!byUser.TryAdd(user.Id, PersonOf(person, user.Name.ToString())))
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
