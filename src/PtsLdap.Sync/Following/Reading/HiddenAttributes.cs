using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Ldap.Referrals;

namespace PtsLdap.Sync.Following.Reading;

/// <summary>
/// Finds the attributes that the account may not read. A server leaves them out of an entry, just as it does those that
/// the entry does not have.
/// </summary>
/// <remarks>
/// OpenLDAP and 389 DS tell the two apart in a filter: (!(name=*)) is true only if the account may search the attribute,
/// and the entry lacks it. Active Directory does not, but there every user and group has the attributes that matter.
/// </remarks>
internal sealed class HiddenAttributes(LdapSession session, FollowedSearches searches)
{
    private const int EntriesPerSearch = 200;

    private readonly Dialect _dialect = session.Dialect;
    private readonly TreeReader _tree = new(session);

    // The entries that were noted, by the attributes that they came without.
    private readonly Dictionary<string, List<Dn>> _byAbsent = [];

    public void NotePerson(LdapEntry person) => Note(person, ExpectedOfPerson(person));

    public void NoteGroup(LdapEntry group) => Note(group, ExpectedOfGroup(group));

    /// <summary>Gives the hidden attributes of each entry that was noted and has any.</summary>
    /// <param name="search">The search that found the entries.</param>
    /// <param name="inFilters">Further attributes, which need only be searchable.</param>
    public Dictionary<Dn, string[]> Find(Dn searchBase, Filter search, IReadOnlyList<string> inFilters)
    {
        var hidden = new Dictionary<Dn, string[]>();
        foreach (var (absentText, entries) in _byAbsent)
        {
            var absent = absentText.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            var found = _dialect.IsActiveDirectory
                ? HiddenInActiveDirectory(entries, absent)
                : HiddenByFilters(searchBase, search, entries, TestsOf(absent, inFilters));
            foreach (var (dn, attributes) in found.Where(pair => pair.Value.Length > 0))
            {
                hidden[dn] = attributes;
            }
        }

        return hidden;
    }

    private void Note(LdapEntry entry, IEnumerable<string> expected)
    {
        string[] always = ["objectClass", _dialect.ChangeAttribute];
        var absent = string.Join(' ', always.Concat(expected).Where(attribute => !HasCome(attribute)));
        _byAbsent.TryAdd(absent, []);
        _byAbsent[absent].Add(entry.Dn);

        // The client drops an empty value, such as the placeholder of an empty group, but keeps its attribute.
        bool HasCome(string attribute) =>
            _dialect.IsActiveDirectory ? entry[attribute].Length > 0 : entry.Attributes.ContainsKey(attribute);
    }

    /// <summary>The attributes that a person with these classes can have.</summary>
    private List<string> ExpectedOfPerson(LdapEntry person)
    {
        List<string> expected = [.. searches.LockAttributesOfEveryone];
        if (_dialect.IsActiveDirectory || person.HasClass("posixAccount"))
        {
            expected.Add(_dialect.PrimaryGroupAttribute);
        }

        if (!_dialect.IsActiveDirectory && person.HasClass("shadowAccount"))
        {
            expected.Add(AccountTerm.ShadowExpire);
        }

        if (person.HasClass("krbPrincipalAux") || person.HasClass("krbPrincipal"))
        {
            expected.Add(AccountTerm.PrincipalExpiration);
        }

        return expected;
    }

    private List<string> ExpectedOfGroup(LdapEntry group)
    {
        if (_dialect.IsActiveDirectory)
        {
            return group.HasClass("group") ? ["member", "objectSid", MirroredEntry.GroupTypeAttribute] : [];
        }

        List<string> expected = [];
        expected.AddRange(group.HasClass("posixGroup") ? ["memberUid", "gidNumber"] : []);
        expected.AddRange(group.HasClass("groupOfUniqueNames") ? ["uniqueMember"] : []);
        var mayHaveMember = expected.Count == 0 || group.HasClass("groupOfNames") || group.HasClass("groupOfMembers");
        return mayHaveMember ? [.. expected, "member"] : expected;
    }

    /// <summary>For each attribute, a filter that an entry matches unless the attribute is hidden.</summary>
    private Dictionary<string, Filter> TestsOf(string[] absent, IReadOnlyList<string> inFilters)
    {
        var tests = absent.ToDictionary(
            name => name,
            name => Filter.Not(Filter.Has(name)),
            StringComparer.OrdinalIgnoreCase
        );
        foreach (var name in inFilters.Append(_dialect.UuidAttribute))
        {
            tests.TryAdd(name, Filter.Any(Filter.Has(name), Filter.Not(Filter.Has(name))));
        }

        return tests;
    }

    /// <summary>One search shows that nothing is hidden. Only otherwise is each attribute tried by itself.</summary>
    private Dictionary<Dn, string[]> HiddenByFilters(
        Dn searchBase,
        Filter search,
        List<Dn> entries,
        Dictionary<string, Filter> tests
    )
    {
        var passing = DnsMatching(searchBase, Filter.All([search, .. tests.Values]));
        var failing = entries.Where(dn => !passing.Contains(dn)).Distinct().ToList();
        if (failing.Count == 0)
        {
            return [];
        }

        // An entry may also have been deleted or moved since it was read.
        var passingEach = tests.ToDictionary(
            test => test.Key,
            test => DnsMatching(searchBase, Filter.All(search, test.Value))
        );
        var present = DnsMatching(searchBase, search);
        return failing
            .Where(present.Contains)
            .ToDictionary(dn => dn, dn => tests.Keys.Where(name => !passingEach[name].Contains(dn)).ToArray());
    }

    /// <summary>A group may really be empty. If its members are hidden instead, they still name it in memberOf.</summary>
    private Dictionary<Dn, string[]> HiddenInActiveDirectory(List<Dn> entries, string[] absent)
    {
        var withMembers = new HashSet<Dn>();
        var seemEmpty = absent.Contains("member") ? entries : [];
        foreach (var batch in seemEmpty.Chunk(EntriesPerSearch))
        {
            var filter = Filter.Any(batch.Select(group => Filter.Equal("memberOf", group.Text)));
            var members = searches.Trees.SelectMany(tree => _tree.Search(tree, filter, ["memberOf"]));
            withMembers.UnionWith(members.SelectMany(member => member["memberOf"]).Select(Dn.TryParse).OfType<Dn>());
        }

        string[] others = [.. absent.Where(name => name != "member")];
        return entries.Distinct().ToDictionary(dn => dn, dn => withMembers.Contains(dn) ? absent : others);
    }

    /// <summary>The attribute 1.1 asks for none (RFC 4511).</summary>
    private HashSet<Dn> DnsMatching(Dn searchBase, Filter filter) =>
        [.. _tree.Search(searchBase, filter, ["1.1"]).Select(entry => entry.Dn)];
}
