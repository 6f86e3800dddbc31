using System.Collections.Immutable;

namespace PtsLdap.Sync.Following;

/// <summary>The searches of one read or one poll of the directory, and what they have left out.</summary>
internal sealed class DirectorySearches
{
    private readonly LdapSession _session;
    private readonly Dialect _dialect;
    private readonly Func<Dn, bool> _isPublished;
    private readonly FollowedSearch _followedPeople;
    private readonly FollowedSearch? _followedGroups;
    private readonly List<FollowedSearch> _everyLogin;

    public DirectorySearches(LdapSession session, DirectorySettings settings, FollowSettings follow)
    {
        _session = session;
        _dialect = session.Dialect;
        _isPublished = settings.PublishedDns;
        _followedPeople = FollowedSearch.ForPeople(settings, _dialect, follow.Users);
        _followedGroups = follow.Groups is null ? null : FollowedSearch.ForGroups(_dialect, follow.Groups);
        _everyLogin = FollowedSearch.ForEveryLogin(settings, _dialect, follow.Users);
        Tree = new TreeReader(session);
        Parser = new EntryParser(_dialect, follow.Users.IdAttribute);
        Listed = follow.Groups is null ? null : new ListedEntryReader(session, settings, follow.Groups);
    }

    public TreeReader Tree { get; }

    public EntryParser Parser { get; }

    /// <summary>Null if no groups are followed.</summary>
    public ListedEntryReader? Listed { get; }

    /// <summary>The entries that have matched so far, and lack the attribute that would name them.</summary>
    public List<Dn> Nameless { get; } = [];

    public IEnumerable<Dn> PeopleBases => _everyLogin.Select(search => search.Base);

    public IEnumerable<Dn> GroupBases => _followedGroups is null ? [] : [_followedGroups.Base];

    /// <summary>A text that changes whenever the settings choose other entries. It is stored.</summary>
    public string Fingerprint
    {
        get
        {
            var searches = new[] { _followedPeople, _followedGroups }.OfType<FollowedSearch>();
            var lines = searches.Select(search => $"{search.Base} {search.Filter.Text} {search.NameAttribute}");
            return string.Join('\n', lines);
        }
    }

    public static ImmutableDictionary<string, MirroredEntry> ByUuid(IEnumerable<MirroredEntry> entries) =>
        ImmutableDictionary<string, MirroredEntry>.Empty.SetItems(
            entries.Where(entry => entry.Uuid.Length > 0).Select(entry => KeyValuePair.Create(entry.Uuid, entry))
        );

    public ServerPosition ReadPosition() => PositionReader.Read(_session, PeopleBases.Concat(GroupBases));

    public Watermark StartRead(TimeProvider time) => new(DirectoryTime: default, time.GetTimestamp(), ReadUsn());

    /// <summary>A followed person is found twice. The followed form comes later, and so replaces the other.</summary>
    public List<MirroredEntry> FindPeople(Filter narrowedBy, RunRecord run)
    {
        var people = new List<MirroredEntry>();
        foreach (var search in _everyLogin)
        {
            var found = run.TrackProgress("reading logins", Find(search, narrowedBy));
            people.AddRange(found.Select(entry => Parser.Parse(entry, search) with { IsFollowed = false }));
        }

        var followed = run.TrackProgress("reading people", Find(_followedPeople, narrowedBy));
        people.AddRange(followed.Where(IsUnmarked).Select(entry => Parser.Parse(entry, _followedPeople)));
        return people;
    }

    public IEnumerable<MirroredEntry> FindGroups(Filter narrowedBy)
    {
        if (_followedGroups is not { } search)
        {
            return [];
        }

        return Find(search, narrowedBy).Where(IsUnmarked).Select(entry => Parser.Parse(entry, search));
    }

    /// <summary>What PtsLdap has published, for this cell or another, is never followed.</summary>
    private bool IsUnmarked(LdapEntry entry) => PublishedMarker.IdOn(entry, _dialect) is null;

    private ControllerUsn? ReadUsn()
    {
        if (!_dialect.IsActiveDirectory)
        {
            return null;
        }

        return PositionReader.ReadUsn(_session)
            ?? throw new DirectoryFaultException(
                $"{_session.Server} has no {PositionReader.HighestUsnAttribute}, so it is not Active Directory. "
                    + "Check Directory.Kind."
            );
    }

    private IEnumerable<LdapEntry> Find(FollowedSearch search, Filter narrowedBy)
    {
        string[] attributes =
        [
            _dialect.UuidAttribute,
            Watermark.ModifiedAttribute,
            search.NameAttribute,
            .. search.OtherAttributes,
        ];
        var entries = Tree.Search(search.Base, Filter.All(narrowedBy, search.Filter), attributes);
        foreach (var entry in entries.Where(entry => !_isPublished(entry.Dn)))
        {
            if (entry[search.NameAttribute].Length > 0)
            {
                yield return entry;
            }
            else
            {
                Nameless.Add(entry.Dn);
            }
        }
    }
}
