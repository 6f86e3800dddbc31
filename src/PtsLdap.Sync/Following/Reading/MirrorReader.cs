using System.Collections.Immutable;
using System.Globalization;

namespace PtsLdap.Sync.Following;

/// <summary>Reads the followed people and groups: all of them, or those that have changed.</summary>
internal sealed class MirrorReader
{
    private const string Modified = "modifyTimestamp";
    private const string TimeForm = "yyyyMMddHHmmss";
    private const int AccountDisabled = 2;
    private const string LockedForEver = "000001010000Z";

    // A change may be stamped some time before it can be read.
    private static readonly TimeSpan Overlap = TimeSpan.FromSeconds(10);
    private static readonly Filter AnyGroup = Filter.Parse(
        "(|(objectClass=groupOfNames)(objectClass=groupOfUniqueNames)(objectClass=posixGroup)(objectClass=groupOfMembers))"
    );

    private readonly Dialect _dialect;
    private readonly Func<Dn, bool> _isPublished;
    private readonly string? _idAttribute;
    private readonly TimeProvider _time;
    private readonly List<Area> _areas = [];

    public MirrorReader(DirectorySettings settings, FollowSettings follow, TimeProvider time)
    {
        (_dialect, _isPublished, _idAttribute, _time) = (
            settings.Dialect,
            settings.PublishedDns,
            follow.Users.IdAttribute,
            time
        );
        string[] locks =
            _dialect.IsActiveDirectory ? ["userAccountControl"]
            : _dialect.NeedsMember ? ["pwdAccountLockedTime"]
            : ["nsAccountLock"];
        _areas.Add(
            new Area(
                IsGroup: false,
                Dn.Parse(follow.Users.Base ?? settings.PeopleBase ?? ""),
                Filter.All(_dialect.PeopleFilter, Filter.Parse(follow.Users.Filter ?? "")),
                settings.NameAttribute,
                [.. locks, .. _idAttribute is null ? [] : new[] { _idAttribute }]
            )
        );
        if (follow.Groups is { } groups)
        {
            var filter =
                groups.Filter is { } text ? Filter.Parse(text)
                : _dialect.IsActiveDirectory ? Filter.Equal("objectClass", "group")
                : AnyGroup;
            _areas.Add(
                new Area(
                    IsGroup: true,
                    Dn.Parse(groups.Base ?? ""),
                    filter,
                    groups.NameAttribute,
                    [
                        "member",
                        "uniqueMember",
                        "memberUid",
                        _dialect.MarkerAttribute,
                        PublishedMarker.DescriptionAttribute,
                    ]
                )
            );
        }
    }

    /// <summary>Changes whenever the settings choose other entries.</summary>
    public string Fingerprint =>
        string.Join('\n', _areas.Select(area => $"{area.Base} {area.Filter.Text} {area.Name}"));

    public Mirror ReadAll(LdapSession session, RunRecord run)
    {
        var (mark, sources, anonymous) = (
            new Watermark(default, _time.GetTimestamp(), HighestUsn(session)),
            ImmutableDictionary.CreateBuilder<string, Source>(),
            new List<Dn>()
        );
        var (values, newest) = (new Dictionary<string, LdapValue>(), DateTime.MinValue);
        foreach (var area in _areas)
        {
            foreach (
                var entry in run.TrackProgress(
                    area.IsGroup ? "reading groups" : "reading people",
                    Matching(session, area, Filter.Everything)
                )
            )
            {
                newest = Later(newest, entry);
                if (SourceOf(entry, area, values) is { } source)
                {
                    sources[source.Uuid] = source;
                }
                else
                {
                    anonymous.Add(entry.Dn);
                }
            }
        }

        return new Mirror(sources.ToImmutable(), anonymous, session.Server, Advanced(mark, newest));
    }

    /// <summary>The mirror with what has changed since it was read. Null if only a full read can make it right.</summary>
    public Mirror? Poll(LdapSession session, Mirror mirror)
    {
        var (last, mark) = (mirror.Watermark, new Watermark(default, _time.GetTimestamp(), HighestUsn(session)));
        if (session.Server != mirror.Server || mark.Usn < last.Usn)
        {
            return null;
        }

        var changed = _dialect.IsActiveDirectory
            ? Filter.AtLeast("uSNChanged", (last.Usn + 1).ToString(CultureInfo.InvariantCulture))
            : Filter.AtLeast(Modified, $"{(last.Time - Overlap).ToString(TimeForm, CultureInfo.InvariantCulture)}Z");
        var (sources, values, newest) = (mirror.Sources, new Dictionary<string, LdapValue>(), DateTime.MinValue);
        foreach (var area in _areas)
        {
            // Asked first without the filter, because an entry may have changed so that it no longer matches.
            var touched = session
                .Search(area.Base, changed, [_dialect.UuidAttribute])
                .Select(UuidOf)
                .OfType<string>()
                .ToHashSet();
            foreach (var entry in touched.Count == 0 ? [] : Matching(session, area, changed))
            {
                newest = Later(newest, entry);
                if (SourceOf(entry, area, values) is not { } source)
                {
                    continue;
                }

                touched.Remove(source.Uuid);
                if (!sources.TryGetValue(source.Uuid, out var known) || !known.SaysTheSame(source))
                {
                    sources = sources.SetItem(source.Uuid, source);
                }
            }

            if (
                touched.Where(uuid => sources.GetValueOrDefault(uuid)?.IsGroup == area.IsGroup).ToList() is [_, ..] gone
            )
            {
                sources = sources.RemoveRange(gone);
            }
        }

        mark = mark with { Time = last.Time + _time.GetElapsedTime(last.Seen, mark.Seen) };
        return !ReferenceEquals(sources, mirror.Sources) && IsUpheaval(mirror.Sources, sources)
            ? null
            : mirror with
            {
                Sources = sources,
                Watermark = Advanced(mark, newest),
            };
    }

    /// <summary>
    /// A move may have changed groups without marking them changed, and a second holder of a name
    /// or a DN may mean that the first was deleted.
    /// </summary>
    private static bool IsUpheaval(
        ImmutableDictionary<string, Source> before,
        ImmutableDictionary<string, Source> after
    )
    {
        var fresh = after
            .Values.Where(source =>
                !before.TryGetValue(source.Uuid, out var old)
                || old.Dn != source.Dn
                || !old.Names.SequenceEqual(source.Names)
            )
            .ToList();
        var (dns, names) = (
            fresh.Select(source => source.Dn).ToHashSet(),
            fresh.SelectMany(source => source.Names).ToHashSet(StringComparer.OrdinalIgnoreCase)
        );
        return fresh.Any(source => before.ContainsKey(source.Uuid))
            || (fresh.Count > 0 && before.Values.Any(old => dns.Contains(old.Dn) || old.Names.Any(names.Contains)));
    }

    private static DateTime Later(DateTime newest, LdapEntry entry) =>
        entry[Modified] is [{ Length: >= 14 } text]
        && DateTime.TryParseExact(text[..14], TimeForm, CultureInfo.InvariantCulture, DateTimeStyles.None, out var time)
        && time > newest
            ? time
            : newest;

    /// <summary>
    /// The directory's clock is never compared with ours. Its newest stamp shows how far it had come by the end of a read,
    /// and so, less the time that the read took, by its start.
    /// </summary>
    private Watermark Advanced(Watermark mark, DateTime newest)
    {
        // A stamp from the future must not make later polls blind.
        var believable = newest > _time.GetUtcNow().UtcDateTime ? _time.GetUtcNow().UtcDateTime : newest;
        DateTime[] bounds =
        [
            mark.Time,
            DateTime.UnixEpoch + Overlap,
            believable > DateTime.UnixEpoch ? believable - _time.GetElapsedTime(mark.Seen) : default,
        ];
        return mark with { Time = bounds.Max() };
    }

    private long HighestUsn(LdapSession session) =>
        !_dialect.IsActiveDirectory ? 0
        : session.Read(Dn.Root, ["highestCommittedUSN"])?["highestCommittedUSN"] is [var text]
        && long.TryParse(text, CultureInfo.InvariantCulture, out var usn)
            ? usn
        : throw new DirectoryFaultException(
            $"{session.Server} has no highestCommittedUSN, so it is not Active Directory. Check Directory.Kind."
        );

    /// <summary>What PtsLdap has published, this cell or another, is never followed.</summary>
    private IEnumerable<LdapEntry> Matching(LdapSession session, Area area, Filter also) =>
        session
            .Search(
                area.Base,
                Filter.All(also, area.Filter),
                [_dialect.UuidAttribute, Modified, area.Name, .. area.Others]
            )
            .Where(entry =>
                !_isPublished(entry.Dn) && PublishedMarker.IdOn(entry, _dialect) is null && entry[area.Name].Length > 0
            );

    private string? UuidOf(LdapEntry entry) =>
        entry[_dialect.UuidAttribute] is [{ Length: <= 64 } uuid] && uuid.AsSpan().ContainsAnyExcept("0- ")
            ? uuid.ToLowerInvariant()
            : null;

    /// <param name="values">Each spelling of a member is parsed and kept once.</param>
    private Source? SourceOf(LdapEntry entry, Area area, Dictionary<string, LdapValue> values)
    {
        if (UuidOf(entry) is not { } uuid)
        {
            return null;
        }

        if (area.IsGroup)
        {
            // A uniqueMember may end in #'0101'B, which is no part of the DN.
            var dns = entry["member"]
                .Concat(
                    entry["uniqueMember"]
                        .Select(value =>
                            value.EndsWith("'B", StringComparison.Ordinal)
                            && value.LastIndexOf("#'", StringComparison.Ordinal) is > 0 and var end
                                ? value[..end]
                                : value
                        )
                );
            LdapValue[] members =
            [
                .. dns.Select(text =>
                    values.TryGetValue(text, out var dn) ? dn : values[text] = Dn.TryParse(text) ?? Dn.Root
                ),
                .. entry["memberUid"].Select(AfsNames.LoginValue),
            ];
            return new Source(uuid, entry.Dn, IsGroup: true, entry[area.Name], null, IsDisabled: false, members);
        }

        values[entry.Dn.Text] = entry.Dn;
        var disabled =
            entry["userAccountControl"]
                .Any(flags =>
                    long.TryParse(flags, CultureInfo.InvariantCulture, out var bits) && (bits & AccountDisabled) != 0
                )
            || entry["nsAccountLock"].Contains("true", StringComparer.OrdinalIgnoreCase)
            || entry["pwdAccountLockedTime"].Contains(LockedForEver);
        return new Source(
            uuid,
            entry.Dn,
            IsGroup: false,
            entry[area.Name],
            _idAttribute is not null && entry[_idAttribute] is [var number] ? number : null,
            disabled,
            []
        );
    }

    /// <param name="Name">The attribute that names an entry.</param>
    private sealed record Area(bool IsGroup, Dn Base, Filter Filter, string Name, string[] Others);
}
