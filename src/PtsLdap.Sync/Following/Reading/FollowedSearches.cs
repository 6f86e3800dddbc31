using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Reading;

/// <summary>What following asks one server for.</summary>
internal sealed class FollowedSearches(LdapSession session, DirectorySettings settings, FollowSettings follow)
{
    public FollowedSearch People { get; } = FollowedSearch.ForPeople(settings, session.Dialect, follow.Users);

    /// <inheritdoc cref="FollowedSearch.ForEveryLogin"/>
    public IReadOnlyList<FollowedSearch> Logins { get; } =
        FollowedSearch.ForEveryLogin(session, settings, follow.Users);

    /// <summary>Null if no groups are followed.</summary>
    public FollowedSearch? Groups { get; } =
        follow.Groups is null ? null : FollowedSearch.ForGroups(session.Dialect, follow.Groups);

    /// <inheritdoc cref="FollowedSearch.TreesAround"/>
    public IReadOnlyList<Dn> Trees { get; } =
        FollowedSearch.TreesAround(FollowedSearch.BasesOf(settings, follow), session);

    /// <summary>The attributes by which this server can turn a person of any class away.</summary>
    public IReadOnlyList<string> LockAttributesOfEveryone =>
        field ??= session.Dialect.Kind switch
        {
            DirectoryKind.ActiveDirectory => [AccountTerm.AccountControl, AccountTerm.AccountExpires],
            DirectoryKind.Ds389 => [AccountTerm.AccountLock],
            _ => InSchema([AccountTerm.LockedTime, AccountTerm.StartTime, AccountTerm.EndTime]),
        };

    public IReadOnlyList<string> AttributesInPeopleFilter => field ??= InSchema(People.Filter.Attributes);

    public string? IdAttribute => follow.Users.IdAttribute;

    public string[] IdAttributes => IdAttribute is null ? [] : [IdAttribute];

    public bool IncludesInnerGroups => follow.Groups is { IncludeInnerGroups: true };

    public Func<Dn, bool> IsPublished { get; } = settings.PublishedDns;

    public FollowedSearch PeopleMatching(GroupFilter filter) =>
        People with
        {
            Filter = Filter.All(People.Filter, filter.Filter),
        };

    /// <summary>An attribute that does not exist cannot be searched, and yet hides nothing.</summary>
    private List<string> InSchema(IEnumerable<string> attributes) =>
        [.. attributes.Where(attribute => session.KnowsAttribute(attribute, People.Base))];
}
