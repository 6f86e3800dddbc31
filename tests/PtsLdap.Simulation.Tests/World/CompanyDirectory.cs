using System.DirectoryServices.Protocols;
using System.Net;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Simulation.Tests.World;

/// <summary>An OpenLDAP that the nodes follow and publish to, through a relay. A person is known by their DN.</summary>
internal sealed class CompanyDirectory : IDisposable
{
    private const string People = "ou=people,dc=example,dc=com";
    private const string Teams = "ou=teams,dc=example,dc=com";
    private const string Published = "ou=afs,ou=apps,dc=example,dc=com";

    private readonly Slapd _slapd = new(
        globals: "moduleload ppolicy",
        ldif: TestDirectory.Unit(People) + TestDirectory.Unit(Teams)
    );
    private readonly LdapConnection _root;

    public CompanyDirectory()
    {
        Relay = new Relay(_slapd.Port);
        _root = new LdapConnection(new LdapDirectoryIdentifier("127.0.0.1", _slapd.Port)) { AuthType = AuthType.Basic };
        _root.SessionOptions.ProtocolVersion = 3;
        _root.Bind(new NetworkCredential(_slapd.RootDn, _slapd.RootPassword));
    }

    public Relay Relay { get; }

    /// <summary>The defaults, except that no share of so small a directory is held for approval.</summary>
    public DirectorySettings Settings =>
        new()
        {
            Url = [$"ldap://127.0.0.1:{Relay.Port}"],
            BindDn = _slapd.ServiceDn,
            Password = TestDirectory.ServicePassword,
            PeopleBase = People,
            Safeguards = { MaxShare = 1 },
            Follow = new()
            {
                Users = { Filter = "(objectClass=inetOrgPerson)" },
                Groups = new() { Base = Teams },
            },
            Publish = new() { Base = Published },
        };

    public static string DnOf(string person) => $"cn={person},{People}";

    public void Hire(string person, string login) =>
        _root.SendRequest(
            new AddRequest(
                DnOf(person),
                new("objectClass", "inetOrgPerson", "shadowAccount"),
                new("sn", "x"),
                new("uid", login)
            )
        );

    public void Delete(string person) => _root.SendRequest(new DeleteRequest(DnOf(person)));

    /// <summary>Day 1 of 1970 has passed, and -1 stands for no end.</summary>
    public void SetEnabled(string person, bool isEnabled) =>
        _root.SendRequest(
            new ModifyRequest(DnOf(person), DirectoryAttributeOperation.Replace, "shadowExpire", isEnabled ? "-1" : "1")
        );

    public void AddTeam(string team) =>
        _root.SendRequest(new AddRequest($"cn={team},{Teams}", new("objectClass", "groupOfNames"), new("member", "")));

    public void SetMember(string team, string person, bool isMember)
    {
        var operation = isMember ? DirectoryAttributeOperation.Add : DirectoryAttributeOperation.Delete;
        _root.SendRequest(new ModifyRequest($"cn={team},{Teams}", operation, "member", DnOf(person)));
    }

    /// <summary>The people whom the published groups list, each as "GROUP PERSON".</summary>
    public IEnumerable<string> PublishedMemberships() =>
        from entry in Search(_slapd.Writable, "(objectClass=groupOfNames)")
        from member in entry.Attributes["member"].GetValues(typeof(string)).Cast<string>()
        where member.EndsWith(People, StringComparison.Ordinal)
        select $"{TestDirectory.Leaf(entry.DistinguishedName)} {TestDirectory.Leaf(member)}";

    public void Empty()
    {
        Relay.IsCut = false;
        foreach (var container in new[] { People, Teams, _slapd.Writable })
        {
            var dns = Search(container, "(objectClass=*)").Select(entry => entry.DistinguishedName);
            foreach (var dn in dns.Where(dn => dn != container).OrderByDescending(dn => dn.Length))
            {
                _root.SendRequest(new DeleteRequest(dn));
            }
        }
    }

    public void Dispose()
    {
        _root.Dispose();
        Relay.Dispose();
        _slapd.Dispose();
    }

    private IEnumerable<SearchResultEntry> Search(string container, string filter)
    {
        var response = (SearchResponse)
            _root.SendRequest(new SearchRequest(container, filter, SearchScope.Subtree, "member"));
        return response.Entries.Cast<SearchResultEntry>();
    }
}
