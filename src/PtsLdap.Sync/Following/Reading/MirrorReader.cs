using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace PtsLdap.Sync.Following;

/// <summary>Reads the followed people and groups: all of them, or those that have changed.</summary>
internal sealed class MirrorReader
{
    private const string HighestUsnAttribute = "highestCommittedUSN";

    private readonly Dialect _dialect;
    private readonly Func<Dn, bool> _isPublished;
    private readonly string? _idAttribute;
    private readonly TimeProvider _time;
    private readonly List<FollowedSearch> _searches = [];

    public MirrorReader(DirectorySettings settings, FollowSettings follow, TimeProvider time)
    {
        _dialect = settings.Dialect;
        _isPublished = settings.PublishedDns;
        _idAttribute = follow.Users.IdAttribute;
        _time = time;
        _searches.Add(FollowedSearch.ForPeople(settings, follow.Users));
        if (follow.Groups is not null)
        {
            _searches.Add(FollowedSearch.ForGroups(_dialect, follow.Groups));
        }
    }

    /// <summary>A text that changes whenever the settings choose other entries. It is stored.</summary>
    public string SearchFingerprint =>
        string.Join('\n', _searches.Select(search => $"{search.Base} {search.Filter.Text} {search.NameAttribute}"));

    public DirectoryMirror ReadAll(LdapSession session, RunRecord run)
    {
        var watermark = StartRead(session);
        var parser = new EntryParser(_dialect, _idAttribute);
        var entries = ImmutableDictionary.CreateBuilder<string, MirroredEntry>();
        var dnsWithoutUuid = new List<Dn>();
        foreach (var search in _searches)
        {
            var activity = search.IsForGroups ? "reading groups" : "reading people";
            foreach (var found in run.TrackProgress(activity, Find(session, search, Filter.Everything)))
            {
                if (parser.Parse(found, search) is { } entry)
                {
                    entries[entry.Uuid] = entry;
                }
                else
                {
                    dnsWithoutUuid.Add(found.Dn);
                }
            }
        }

        watermark = watermark.AdvancedTo(parser.NewestModified, _time);
        return new DirectoryMirror(entries.ToImmutable(), dnsWithoutUuid, session.Server, watermark);
    }

    /// <summary>Brings a mirror up to date with what has changed. It fails if only a full read can do that.</summary>
    /// <remarks>If nothing has changed, the new mirror shares its entries with the old one.</remarks>
    public bool TryPoll(LdapSession session, DirectoryMirror mirror, [NotNullWhen(true)] out DirectoryMirror? polled)
    {
        polled = null;
        var last = mirror.Watermark;
        var watermark = StartRead(session);
        var watermarkIsVoid = session.Server != mirror.Server || watermark.Usn < last.Usn;
        if (watermarkIsVoid)
        {
            return false;
        }

        var parser = new EntryParser(_dialect, _idAttribute);
        var entries = mirror.Entries;
        foreach (var search in _searches)
        {
            entries = WithChanges(entries, session, search, last.ChangedSince(_dialect), parser);
        }

        if (!ReferenceEquals(entries, mirror.Entries) && MayHideOtherChanges(mirror.Entries, entries))
        {
            return false;
        }

        var sinceLastRead = _time.GetElapsedTime(last.ReadStarted, watermark.ReadStarted);
        watermark = watermark with { DirectoryTime = last.DirectoryTime + sinceLastRead };
        polled = mirror with { Entries = entries, Watermark = watermark.AdvancedTo(parser.NewestModified, _time) };
        return true;
    }

    /// <summary>
    /// A move or a rename may have changed groups without marking them as changed. A second holder of a name or a DN
    /// may mean that the first was deleted, which a poll cannot see.
    /// </summary>
    private static bool MayHideOtherChanges(
        ImmutableDictionary<string, MirroredEntry> before,
        ImmutableDictionary<string, MirroredEntry> after
    )
    {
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

    private ImmutableDictionary<string, MirroredEntry> WithChanges(
        ImmutableDictionary<string, MirroredEntry> entries,
        LdapSession session,
        FollowedSearch search,
        Filter changed,
        EntryParser parser
    )
    {
        // The first search has no filter, because an entry may have changed so that it no longer matches.
        var changedEntries = session.Search(search.Base, changed, [_dialect.UuidAttribute]);
        var unmatchedUuids = changedEntries.Select(parser.UuidOf).OfType<string>().ToHashSet();
        if (unmatchedUuids.Count == 0)
        {
            return entries;
        }

        foreach (var found in Find(session, search, changed))
        {
            if (parser.Parse(found, search) is not { } entry)
            {
                continue;
            }

            unmatchedUuids.Remove(entry.Uuid);
            var isKnown = entries.TryGetValue(entry.Uuid, out var known) && known.HasSameContent(entry);
            if (!isKnown)
            {
                entries = entries.SetItem(entry.Uuid, entry);
            }
        }

        var gone = unmatchedUuids
            .Where(uuid => entries.GetValueOrDefault(uuid)?.IsGroup == search.IsForGroups)
            .ToList();
        return gone.Count == 0 ? entries : entries.RemoveRange(gone);
    }

    private Watermark StartRead(LdapSession session) =>
        new(DirectoryTime: default, _time.GetTimestamp(), HighestUsn(session));

    private long HighestUsn(LdapSession session)
    {
        if (!_dialect.IsActiveDirectory)
        {
            return 0;
        }

        var rootDse = session.Read(Dn.Root, [HighestUsnAttribute]);
        if (
            rootDse?[HighestUsnAttribute] is [var text]
            && long.TryParse(text, CultureInfo.InvariantCulture, out var usn)
        )
        {
            return usn;
        }

        throw new DirectoryFaultException(
            $"{session.Server} has no {HighestUsnAttribute}, so it is not Active Directory. Check Directory.Kind."
        );
    }

    private IEnumerable<LdapEntry> Find(LdapSession session, FollowedSearch search, Filter narrowedBy)
    {
        string[] attributes =
        [
            _dialect.UuidAttribute,
            Watermark.ModifiedAttribute,
            search.NameAttribute,
            .. search.OtherAttributes,
        ];
        foreach (var entry in session.Search(search.Base, Filter.All(narrowedBy, search.Filter), attributes))
        {
            // What PtsLdap has published, for this cell or another, is never followed.
            var isPublished = _isPublished(entry.Dn) || PublishedMarker.IdOn(entry, _dialect) is not null;
            var hasName = entry[search.NameAttribute].Length > 0;
            if (hasName && !isPublished)
            {
                yield return entry;
            }
        }
    }
}
