namespace PtsLdap.Sync.Following;

/// <summary>One LDAP search for people or for groups.</summary>
/// <param name="NameAttribute">The attribute that names an entry.</param>
/// <param name="OtherAttributes">What else must be read of each entry.</param>
internal sealed record FollowedSearch(
    bool IsForGroups,
    Dn Base,
    Filter Filter,
    string NameAttribute,
    string[] OtherAttributes
)
{
    // All are read from every kind of directory, so that a lock counts even where the kind is set wrongly.
    private static readonly string[] LockAttributes = ["userAccountControl", "nsAccountLock", "pwdAccountLockedTime"];

    public static FollowedSearch ForPeople(DirectorySettings settings, Dialect dialect, FollowedUsers users)
    {
        List<string> attributes = [.. LockAttributes];
        if (users.IdAttribute is not null)
        {
            attributes.Add(users.IdAttribute);
        }

        var searchBase = Dn.Parse(users.Base ?? settings.PeopleBase ?? "");
        var filter = Filter.All(dialect.PeopleFilter, Filter.Parse(users.Filter ?? ""));
        return new FollowedSearch(
            IsForGroups: false,
            searchBase,
            filter,
            settings.NameAttributeIn(dialect),
            [.. attributes]
        );
    }

    /// <summary>
    /// The searches for everyone who has a login. They ignore the filters in the settings, because Kerberos gives
    /// tickets to a person whatever those filters say.
    /// </summary>
    public static List<FollowedSearch> ForEveryLogin(DirectorySettings settings, Dialect dialect, FollowedUsers users)
    {
        var inUsersBase = ForPeople(settings, dialect, users) with
        {
            Filter = Filter.All(dialect.PeopleFilter, Filter.Has(settings.NameAttributeIn(dialect))),
        };
        var inPeopleBase = inUsersBase with { Base = settings.PeopleBaseDn };
        if (inUsersBase.Base.IsWithin(inPeopleBase.Base))
        {
            return [inPeopleBase];
        }

        return inPeopleBase.Base.IsWithin(inUsersBase.Base) ? [inUsersBase] : [inUsersBase, inPeopleBase];
    }

    public static Filter EveryGroup(Dialect dialect) =>
        GroupClasses(dialect) is [var only]
            ? Filter.Equal("objectClass", only)
            : Filter.Any(GroupClasses(dialect).Select(name => Filter.Equal("objectClass", name)));

    public static string[] GroupClasses(Dialect dialect) =>
        dialect.IsActiveDirectory ? ["group"] : ["groupOfNames", "groupOfUniqueNames", "posixGroup", "groupOfMembers"];

    public static FollowedSearch ForGroups(Dialect dialect, FollowedGroups groups)
    {
        var filter = groups.Filter is null ? EveryGroup(dialect) : Filter.Parse(groups.Filter);
        string[] attributes =
        [
            "member",
            "uniqueMember",
            "memberUid",
            dialect.MarkerAttribute,
            PublishedMarker.DescriptionAttribute,
        ];
        return new FollowedSearch(
            IsForGroups: true,
            Dn.Parse(groups.Base ?? ""),
            filter,
            groups.NameAttribute,
            attributes
        );
    }
}
