namespace PtsLdap.Sync.Following.Reading;

/// <summary>One LDAP search for people or for groups.</summary>
/// <param name="NameAttribute">The attribute that names an entry.</param>
internal sealed record FollowedSearch(Dn Base, Filter Filter, string NameAttribute)
{
    // This is the class of OpenLDAP's dynamic lists.
    private const string DynamicListClass = "groupOfURLs";

    private static readonly string[] StaticGroupClasses =
    [
        "groupOfNames",
        "groupOfUniqueNames",
        "posixGroup",
        "groupOfMembers",
    ];

    public static FollowedSearch ForPeople(DirectorySettings settings, Dialect dialect, FollowedUsers users) =>
        new(
            Dn.Parse(users.Base ?? settings.PeopleBase ?? ""),
            Filter.All(dialect.PeopleFilter, Filter.Parse(users.Filter ?? "")),
            settings.NameAttributeIn(dialect)
        );

    /// <summary>
    /// The searches for everyone who has a login. They ignore the filters in the settings, because Kerberos gives
    /// tickets to a person whatever those filters say, and wherever the entry stands.
    /// </summary>
    public static List<FollowedSearch> ForEveryLogin(
        LdapSession session,
        DirectorySettings settings,
        FollowedUsers users
    )
    {
        var followed = ForPeople(settings, session.Dialect, users);
        var anyLogin = Filter.All(session.Dialect.PeopleFilter, Filter.Has(followed.NameAttribute));

        // Groups and much else have a cn too.
        if (followed.NameAttribute.Equals("cn", StringComparison.OrdinalIgnoreCase))
        {
            anyLogin = Filter.All(anyLogin, Filter.Any(OfAnyClass(["person", "account"]), followed.Filter));
        }

        var realms = Outermost([RealmOf(followed.Base, session), RealmOf(settings.PeopleBaseDn, session)]);
        return [.. realms.Select(dn => followed with { Base = dn, Filter = anyLogin })];
    }

    public static FollowedSearch ForGroups(Dialect dialect, FollowedGroups groups) =>
        new(
            Dn.Parse(groups.Base ?? ""),
            groups.Filter is null ? EveryGroup(dialect) : Filter.Parse(groups.Filter),
            groups.NameAttribute
        );

    public static Filter EveryGroup(Dialect dialect) => OfAnyClass(GroupClasses(dialect));

    public static string[] GroupClasses(Dialect dialect) =>
        dialect.Kind switch
        {
            DirectoryKind.ActiveDirectory => ["group"],
            DirectoryKind.OpenLdap => [.. StaticGroupClasses, DynamicListClass],
            _ => StaticGroupClasses,
        };

    /// <summary>The bases that the settings name.</summary>
    public static List<Dn> BasesOf(DirectorySettings settings, FollowSettings follow)
    {
        string?[] bases = [settings.PeopleBase, follow.Users.Base, follow.Groups?.Base];
        return [.. bases.OfType<string>().Select(Dn.Parse)];
    }

    /// <summary>The trees in which a change can matter: a filter may name any group, and a role may lock anyone.</summary>
    public static List<Dn> TreesAround(List<Dn> bases, LdapSession session) =>
        Outermost([.. bases.Select(dn => TreeOf(dn, session))]);

    /// <summary>
    /// A text that changes whenever the settings choose other entries. It is stored, so it leaves out what a later
    /// version may add to a search.
    /// </summary>
    public static string FingerprintOf(DirectorySettings settings, Dialect dialect, FollowSettings follow)
    {
        var anyPerson = dialect.IsActiveDirectory ? dialect.PeopleFilter : Filter.Everything;
        var people = ForPeople(settings, dialect with { PeopleFilter = anyPerson }, follow.Users);
        List<FollowedSearch> searches = [people];
        if (follow.Groups is { } groups)
        {
            var search = ForGroups(dialect, groups);
            var isOfEveryClass = groups.Filter is null && !dialect.IsActiveDirectory;
            searches.Add(isOfEveryClass ? search with { Filter = OfAnyClass(StaticGroupClasses) } : search);
        }

        return string.Join(
            '\n',
            searches.Select(search => $"{search.Base} {search.Filter.Text} {search.NameAttribute}")
        );
    }

    private static Filter OfAnyClass(string[] classes) =>
        classes is [var only]
            ? Filter.Equal("objectClass", only)
            : Filter.Any(classes.Select(name => Filter.Equal("objectClass", name)));

    private static List<Dn> Outermost(List<Dn> dns) =>
        [.. dns.Distinct().Where(dn => !dns.Exists(other => other != dn && dn.IsWithin(other)))];

    /// <summary>The tree in which the other holders of the logins under a base can be.</summary>
    private static Dn RealmOf(Dn peopleBase, LdapSession session)
    {
        // FreeIPA gives tickets only to the users in this container. It shows copies of them in other branches.
        var freeIpaUsers = session.Root.NamingContextOf(peopleBase)?.Child("cn", "accounts").Child("cn", "users");
        return peopleBase == freeIpaUsers ? peopleBase : NamingContextOf(peopleBase, session);
    }

    private static Dn TreeOf(Dn dn, LdapSession session)
    {
        var accounts = session.Root.NamingContextOf(dn)?.Child("cn", "accounts");
        var isInFreeIpa = dn == accounts?.Child("cn", "users") || dn == accounts?.Child("cn", "groups");
        return isInFreeIpa && MayRead(dn.Parent, session) ? dn.Parent : NamingContextOf(dn, session);
    }

    /// <summary>Gives the DN itself if the account may not read the top of its tree.</summary>
    private static Dn NamingContextOf(Dn dn, LdapSession session) =>
        session.Root.NamingContextOf(dn) is { } tree && MayRead(tree, session) ? tree : dn;

    private static bool MayRead(Dn dn, LdapSession session) => session.LookUp(dn, ["objectClass"]).Entry is not null;
}
