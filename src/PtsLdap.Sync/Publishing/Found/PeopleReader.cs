using PtsLdap.Sync.Ldap.Referrals;
using PtsLdap.Sync.People;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Publishing.Found;

/// <summary>Searches under Directory.PeopleBase for the entries of AFS users, and matches them by name.</summary>
internal sealed class PeopleReader(DirectorySettings settings, Dialect dialect)
{
    private const int NamesPerSearch = 50;

    private readonly OpenGroupsProbe _openGroups = new(settings);
    private readonly Func<Dn, bool> _isPublished = settings.PublishedDns;
    private readonly Filter _peopleFilter = settings.PeopleFilterIn(dialect);
    private readonly string _nameAttribute = settings.NameAttributeIn(dialect);

    // This is null unless posixGroups are published.
    private readonly string? _loginAttribute = settings.Publish is { PosixGroups: true } publish
        ? publish.LoginAttribute
        : null;

    private string[] Attributes =>
        [_nameAttribute, dialect.UuidAttribute, .. _loginAttribute is null ? [] : new[] { _loginAttribute }];

    /// <summary>Every person who has the name attribute, whether or not the cell has a user of that name.</summary>
    public IEnumerable<LdapEntry> All(TreeReader tree) => Search(tree, Filter.Has(_nameAttribute));

    /// <param name="known">The result shares with it whatever has not changed, which spares the memory.</param>
    public PersonDns ReadAll(LdapSession session, Cell cell, PersonDns known, RunRecord run)
    {
        var tree = new TreeReader(session);
        var people = run.TrackProgress("reading people", All(tree));
        return WithMatches(known, people, cell, [.. known.ByUser.Keys], includesUser: _ => true) with
        {
            PassedOverReferrals = tree.PassedOverReferrals,
            OpenGroups = [.. _openGroups.Find(session, cell, OpenGroupsProbe.NestedIn(cell))],
        };
    }

    /// <summary>Looks up some users and followed groups again, and keeps what is known of all the others.</summary>
    public PersonDns Refresh(LdapSession session, Cell cell, PersonDns known, IReadOnlySet<EntryId> users)
    {
        var tree = new TreeReader(session);
        var candidates = users.Select(cell.Find).OfType<Entry>().Where(UserNames.CanBeAPerson);
        var people = candidates.Chunk(NamesPerSearch).SelectMany(batch => Search(tree, FilterByNames(batch)));
        var openGroups = known.OpenGroups.Except(users).Union(_openGroups.Find(session, cell, users));
        return WithMatches(known, people, cell, [.. users], users.Contains) with { OpenGroups = openGroups };
    }

    private Filter FilterByNames(IEnumerable<Entry> users) =>
        Filter.Any(users.Select(user => Filter.Equal(_nameAttribute, user.Name.ToString())));

    private IEnumerable<LdapEntry> Search(TreeReader tree, Filter names) =>
        settings.PeopleBase is null
            ? []
            : tree.Search(settings.PeopleBaseDn, Filter.All(_peopleFilter, names), Attributes)
                .Where(person => !_isPublished(person.Dn));

    /// <summary>Another directory has UUIDs of its own, so only the login can tell who a person is there.</summary>
    private Entry? UserOf(LdapEntry person, string login, Cell cell) =>
        settings.Publish is { IsElsewhere: true }
            ? PersonMatch.UserNamed(login, cell)
            : PersonMatch.UserOf(person, login, cell, dialect);

    /// <param name="lookedUp">The known users who lose their DN unless they are among the people.</param>
    /// <param name="includesUser">
    /// Says which users are being looked up. A person may have several names, so a search can also find other users.
    /// </param>
    private PersonDns WithMatches(
        PersonDns known,
        IEnumerable<LdapEntry> people,
        Cell cell,
        List<EntryId> lookedUp,
        Func<EntryId, bool> includesUser
    )
    {
        var dns = known.ByUser.ToBuilder();
        var logins = known.Logins.ToBuilder();
        var ambiguous = known.Ambiguous.RemoveRange(known.Ambiguous.Keys.Where(includesUser)).ToBuilder();
        var matched = new HashSet<EntryId>(lookedUp.Count);
        foreach (var person in people)
        {
            var users = person[_nameAttribute].Select(name => UserOf(person, name, cell)).OfType<Entry>();
            foreach (var user in users.Where(user => includesUser(user.Id) && !ambiguous.ContainsKey(user.Id)))
            {
                if (matched.Add(user.Id))
                {
                    Record(user, person);
                }
                else if (dns[user.Id] != person.Dn)
                {
                    ambiguous[user.Id] = AmbiguousName(user, dns[user.Id], person.Dn);
                    matched.Remove(user.Id);
                    Forget(user.Id);
                }
            }
        }

        foreach (var id in lookedUp.Where(id => !matched.Contains(id)))
        {
            Forget(id);
        }

        return known with
        {
            ByUser = dns.ToImmutable(),
            Ambiguous = ambiguous.ToImmutable(),
            Logins = logins.ToImmutable(),
        };

        void Record(Entry user, LdapEntry person)
        {
            if (dns.GetValueOrDefault(user.Id) != person.Dn)
            {
                dns[user.Id] = person.Dn;
            }

            if (LoginOf(person, user) is { } login && login != user.Name.ToString())
            {
                logins[user.Id] = login;
            }
            else
            {
                logins.Remove(user.Id);
            }
        }

        void Forget(EntryId id)
        {
            dns.Remove(id);
            logins.Remove(id);
        }
    }

    /// <summary>
    /// Of several logins, Unix clients go by the one in the DN. Failing that, this takes the one that is the AFS name.
    /// It gives null if logins are not read, and the empty text if the person has none.
    /// </summary>
    private string? LoginOf(LdapEntry person, Entry user)
    {
        if (_loginAttribute is null)
        {
            return null;
        }

        return person[_loginAttribute]
            .OrderByDescending(login => login.Equals(person.Dn.RdnValue, StringComparison.OrdinalIgnoreCase))
            .ThenByDescending(login => login.Equals(user.Name.ToString(), StringComparison.OrdinalIgnoreCase))
            .ThenBy(login => login, StringComparer.Ordinal)
            .FirstOrDefault("");
    }

    private SyncProblem AmbiguousName(Entry user, Dn firstDn, Dn secondDn)
    {
        var message =
            $"{firstDn} has this {_nameAttribute} too, so a stand-in is published: "
            + "groups list a substitute entry, and neither of the two people. "
            + "Change one of them, or narrow Directory.PeopleFilter.";
        return new SyncProblem(SyncProblemKind.Conflict, user.Name.ToString(), secondDn.Text, message);
    }
}
