using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;

namespace PtsLdap.Sync.Following;

/// <summary>Reads the people and the followed groups: all of them, or those that have changed.</summary>
internal sealed class MirrorReader
{
    private readonly LdapSession _session;
    private readonly DirectorySettings _settings;
    private readonly Dialect _dialect;
    private readonly Func<Dn, bool> _isPublished;
    private readonly string? _idAttribute;
    private readonly TimeProvider _time;
    private readonly FollowedSearch _followedPeople;
    private readonly FollowedSearch? _followedGroups;
    private readonly List<FollowedSearch> _everyLogin;

    public MirrorReader(LdapSession session, DirectorySettings settings, FollowSettings follow, TimeProvider time)
    {
        _session = session;
        _settings = settings;
        _dialect = session.Dialect;
        _isPublished = settings.PublishedDns;
        _idAttribute = follow.Users.IdAttribute;
        _time = time;
        _followedPeople = FollowedSearch.ForPeople(settings, _dialect, follow.Users);
        _followedGroups = follow.Groups is null ? null : FollowedSearch.ForGroups(_dialect, follow.Groups);
        _everyLogin = FollowedSearch.ForEveryLogin(settings, _dialect, follow.Users);
    }

    /// <summary>A text that changes whenever the settings choose other entries. It is stored.</summary>
    public string SearchFingerprint
    {
        get
        {
            FollowedSearch[] searches = _followedGroups is null
                ? [_followedPeople]
                : [_followedPeople, _followedGroups];
            return string.Join(
                '\n',
                searches.Select(search => $"{search.Base} {search.Filter.Text} {search.NameAttribute}")
            );
        }
    }

    public ServerPosition ReadPosition()
    {
        var bases = _everyLogin.Append(_followedGroups).OfType<FollowedSearch>().Select(search => search.Base);
        return PositionReader.Read(_session, bases);
    }

    /// <exception cref="DirectoryFaultException">The read was not complete, or the server is behind.</exception>
    public DirectoryMirror ReadAll(AppliedPosition applied, RunRecord run) => WithGroups(ReadPeople(applied, run), run);

    /// <summary>The first half of a full read. The mirror has no groups yet.</summary>
    public DirectoryMirror ReadPeople(AppliedPosition applied, RunRecord run)
    {
        var watermark = StartRead();
        var position = ReadPosition();
        var freshness = applied.FreshnessOf(position, _settings);
        if (AppliedPosition.FitnessOf(freshness, _session) is { IsUsable: false, Reason: { } reason })
        {
            throw new DirectoryFaultException(reason);
        }

        var parser = new EntryParser(_dialect, _idAttribute);
        var people = FindPeople(Filter.Everything, parser, run);
        var withoutUuid = people.Where(person => person.Uuid.Length == 0).ToList();
        watermark = watermark.AdvancedTo(parser.NewestModified, _time);
        return new DirectoryMirror(ByUuid(people), ByUuid([]), withoutUuid, position, watermark)
        {
            Freshness = freshness,
            FullReadStarted = watermark.ReadStarted,
        };
    }

    /// <summary>The second half of a full read.</summary>
    public DirectoryMirror WithGroups(DirectoryMirror mirror, RunRecord run)
    {
        var parser = new EntryParser(_dialect, _idAttribute);
        parser.ReuseDns(mirror.People.Values);
        var groups = run.TrackProgress("reading groups", FindGroups(Filter.Everything, parser)).ToList();
        return mirror with
        {
            Groups = ByUuid(groups),
            WithoutUuid = [.. mirror.WithoutUuid, .. groups.Where(group => group.Uuid.Length == 0)],
            Watermark = mirror.Watermark.AdvancedTo(parser.NewestModified, _time),
        };
    }

    /// <summary>Brings a mirror up to date with what has changed. It fails if only a full read can do that.</summary>
    /// <remarks>If nothing has changed, the new mirror shares its entries with the old one.</remarks>
    public bool TryPoll(
        DirectoryMirror mirror,
        AppliedPosition applied,
        [NotNullWhen(true)] out DirectoryMirror? polled
    )
    {
        polled = null;
        var last = mirror.Watermark;
        var watermark = StartRead();
        var position = ReadPosition();
        var isOtherServer = position.Server != mirror.Position.Server;
        var isOtherCount = watermark.Usn is { } usn && !usn.Continues(last.Usn.GetValueOrDefault());

        // A replica that has caught up may have deleted entries, which a poll cannot see.
        var freshnessHasChanged = applied.FreshnessOf(position, _settings) != mirror.Freshness;
        if (isOtherServer || isOtherCount || freshnessHasChanged)
        {
            return false;
        }

        var parser = new EntryParser(_dialect, _idAttribute);
        var changed = last.ChangedSince(position.EarliestArrivalSince(mirror.Position));
        var changedPeople = ChangedUuids(_everyLogin, changed, parser);
        var people = WithChanges(mirror.People, changedPeople, () =>
            FindPeople(changed, parser, new RunRecord(full: false))
        );
        var changedGroups = ChangedUuids(_followedGroups is null ? [] : [_followedGroups], changed, parser);
        var groups = WithChanges(mirror.Groups, changedGroups, () => FindGroups(changed, parser));
        if (MayHideOtherChanges(mirror.People, people) || MayHideOtherChanges(mirror.Groups, groups))
        {
            return false;
        }

        var sinceLastRead = _time.GetElapsedTime(last.ReadStarted, watermark.ReadStarted);
        watermark = watermark with { DirectoryTime = last.DirectoryTime + sinceLastRead };
        polled = mirror with
        {
            People = people,
            Groups = groups,
            Position = position,
            Watermark = watermark.AdvancedTo(parser.NewestModified, _time),
        };
        return true;
    }

    private static ImmutableDictionary<string, MirroredEntry> ByUuid(IEnumerable<MirroredEntry> entries) =>
        ImmutableDictionary<string, MirroredEntry>.Empty.SetItems(
            entries.Where(entry => entry.Uuid.Length > 0).Select(entry => KeyValuePair.Create(entry.Uuid, entry))
        );

    /// <summary>
    /// A move or a rename may have changed groups without marking them as changed. A second holder of a name or a DN
    /// may mean that the first was deleted, which a poll cannot see.
    /// </summary>
    private static bool MayHideOtherChanges(
        ImmutableDictionary<string, MirroredEntry> before,
        ImmutableDictionary<string, MirroredEntry> after
    )
    {
        if (ReferenceEquals(before, after))
        {
            return false;
        }

        var newDns = new HashSet<Dn>();
        var newNames = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (var entry in after.Values)
        {
            if (!before.TryGetValue(entry.Uuid, out var old))
            {
                newDns.Add(entry.Dn);
                newNames.UnionWith(entry.Names);
            }
            else if (old.Dn != entry.Dn || !old.Names.SequenceEqual(entry.Names))
            {
                return true;
            }
        }

        return newDns.Count > 0
            && before.Values.Any(old => newDns.Contains(old.Dn) || old.Names.Any(newNames.Contains));
    }

    /// <param name="changedUuids">Every entry that has changed, whether it still matches or not.</param>
    /// <param name="findChanged">Reads those of them that match.</param>
    private static ImmutableDictionary<string, MirroredEntry> WithChanges(
        ImmutableDictionary<string, MirroredEntry> entries,
        HashSet<string> changedUuids,
        Func<IEnumerable<MirroredEntry>> findChanged
    )
    {
        if (changedUuids.Count == 0)
        {
            return entries;
        }

        var found = ByUuid(findChanged());
        foreach (var (uuid, entry) in found)
        {
            var isKnown = entries.TryGetValue(uuid, out var known) && known.HasSameContent(entry);
            if (!isKnown)
            {
                entries = entries.SetItem(uuid, entry);
            }
        }

        var gone = changedUuids.Where(uuid => entries.ContainsKey(uuid) && !found.ContainsKey(uuid)).ToList();
        return gone.Count == 0 ? entries : entries.RemoveRange(gone);
    }

    /// <summary>
    /// It asks without a search's filter, because an entry may have changed so that it no longer matches.
    /// </summary>
    private HashSet<string> ChangedUuids(List<FollowedSearch> searches, Filter changed, EntryParser parser)
    {
        var entries = searches.SelectMany(search => _session.Search(search.Base, changed, [_dialect.UuidAttribute]));
        return [.. entries.Select(parser.UuidOf).OfType<string>()];
    }

    /// <summary>A followed person is found twice. The followed form comes later, and so replaces the other.</summary>
    private List<MirroredEntry> FindPeople(Filter narrowedBy, EntryParser parser, RunRecord run)
    {
        var people = new List<MirroredEntry>();
        foreach (var search in _everyLogin)
        {
            var found = run.TrackProgress("reading logins", Find(search, narrowedBy));
            people.AddRange(found.Select(entry => parser.Parse(entry, search) with { IsFollowed = false }));
        }

        var followed = run.TrackProgress("reading people", Find(_followedPeople, narrowedBy));
        people.AddRange(followed.Where(IsUnmarked).Select(entry => parser.Parse(entry, _followedPeople)));
        return people;
    }

    private IEnumerable<MirroredEntry> FindGroups(Filter narrowedBy, EntryParser parser)
    {
        if (_followedGroups is not { } search)
        {
            return [];
        }

        return Find(search, narrowedBy).Where(IsUnmarked).Select(entry => parser.Parse(entry, search));
    }

    /// <summary>What PtsLdap has published, for this cell or another, is never followed.</summary>
    private bool IsUnmarked(LdapEntry entry) => PublishedMarker.IdOn(entry, _dialect) is null;

    private Watermark StartRead() => new(DirectoryTime: default, _time.GetTimestamp(), ReadUsn());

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
        var entries = _session.Search(search.Base, Filter.All(narrowedBy, search.Filter), attributes);
        return entries.Where(entry => entry[search.NameAttribute].Length > 0 && !_isPublished(entry.Dn));
    }
}
