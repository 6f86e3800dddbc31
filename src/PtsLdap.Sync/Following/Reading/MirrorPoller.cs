using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;

namespace PtsLdap.Sync.Following;

/// <summary>Makes one poll, which asks the directory what has changed since a mirror was read.</summary>
internal sealed class MirrorPoller(
    LdapSession session,
    DirectorySettings settings,
    FollowSettings follow,
    TimeProvider time
)
{
    // These are the classes of entries that usually hold others.
    private static readonly HashSet<string> ContainerClasses = new(StringComparer.OrdinalIgnoreCase)
    {
        "organizationalUnit",
        "organization",
        "organizationalRole",
        "container",
        "nsContainer",
        "domain",
        "locality",
        "country",
    };

    private readonly DirectorySearches _searches = new(session, settings, follow);
    private readonly string _uuidAttribute = session.Dialect.UuidAttribute;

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
        var watermark = _searches.StartRead(time);
        var position = _searches.ReadPosition();
        var isOtherServer = position.Server != mirror.Position.Server;
        var isOtherCount = watermark.Usn is { } usn && !usn.Continues(last.Usn.GetValueOrDefault());

        // A replica that has caught up may have deleted entries, which a poll cannot see.
        var freshnessHasChanged = applied.FreshnessOf(position, settings) != mirror.Freshness;
        if (isOtherServer || isOtherCount || freshnessHasChanged)
        {
            return false;
        }

        var changed = last.ChangedSince(position.EarliestArrivalSince(mirror.Position));
        if (!TryApplyChanges(mirror, changed, out var next) || !TryUpdateOtherMembers(mirror, changed, ref next))
        {
            return false;
        }

        var sinceLastRead = time.GetElapsedTime(last.ReadStarted, watermark.ReadStarted);
        watermark = watermark with { DirectoryTime = last.DirectoryTime + sinceLastRead };
        polled = next with
        {
            Position = position,
            Watermark = watermark.AdvancedTo(_searches.Parser.NewestModified, time),
        };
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

        var found = DirectorySearches.ByUuid(findChanged());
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

    private bool TryApplyChanges(DirectoryMirror mirror, Filter changed, out DirectoryMirror next)
    {
        var amongPeople = ChangedEntries(_searches.PeopleBases, changed);
        var people = WithChanges(mirror.People, UuidsOf(amongPeople), () =>
            _searches.FindPeople(changed, new RunRecord(full: false))
        );
        var amongGroups = ChangedEntries(_searches.GroupBases, changed);
        var groups = WithChanges(mirror.Groups, UuidsOf(amongGroups), () => _searches.FindGroups(changed));
        next = mirror with { People = people, Groups = groups };

        var referralsHaveChanged = !_searches.Tree.PassedOverReferrals.SequenceEqual(mirror.PassedOverReferrals);
        if (
            referralsHaveChanged
            || MayHideOtherChanges(mirror.People, people)
            || MayHideOtherChanges(mirror.Groups, groups)
        )
        {
            return false;
        }

        return !amongPeople.Union(amongGroups).Any(entry => IsMovedContainer(entry, mirror));
    }

    /// <summary>It fails if a group now lists a known entry by a new DN, because that entry has then moved.</summary>
    private bool TryUpdateOtherMembers(DirectoryMirror old, Filter changed, ref DirectoryMirror next)
    {
        if (_searches.Listed is not { } reader)
        {
            return true;
        }

        var known = reader.WithoutChanged(old.OtherMembers, changed);
        if (next.SharesEntriesWith(old) && ReferenceEquals(known, old.OtherMembers))
        {
            return true;
        }

        var others = reader.Read(next, known);
        var differing = others
            .Where(pair => old.OtherMembers.GetValueOrDefault(pair.Key)?.HasSameContent(pair.Value) != true)
            .ToList();
        if (differing.Count > 0 || others.Count != old.OtherMembers.Count)
        {
            next = next with { OtherMembers = others };
        }

        return !differing.Exists(pair => old.FindAny(pair.Value.Uuid) is not null);
    }

    /// <summary>
    /// It asks without a search's filter, because an entry may have changed so that it no longer matches.
    /// </summary>
    private List<LdapEntry> ChangedEntries(IEnumerable<Dn> bases, Filter changed) =>
        [.. bases.SelectMany(baseDn => _searches.Tree.Search(baseDn, changed, [_uuidAttribute, "objectClass"]))];

    private HashSet<string> UuidsOf(List<LdapEntry> entries) =>
        [.. entries.Select(_searches.Parser.UuidOf).OfType<string>()];

    /// <summary>
    /// When an OU is renamed or moved, every DN below it changes, and only the OU is marked as changed. One known entry
    /// below it tells whether that has happened.
    /// </summary>
    private bool IsMovedContainer(LdapEntry changed, DirectoryMirror mirror)
    {
        var isBase = _searches.PeopleBases.Concat(_searches.GroupBases).Contains(changed.Dn);
        if (isBase || !changed["objectClass"].Any(ContainerClasses.Contains) || settings.PublishedDns(changed.Dn))
        {
            return false;
        }

        // It has moved again, or was deleted, since it was found.
        var container = _searches.Tree.LookUp(changed.Dn, ["objectClass"]);
        if (container.Entry is null)
        {
            return true;
        }

        var below = container.Session.Search(changed.Dn, Filter.Everything, [_uuidAttribute], onReferral: _ => { });
        foreach (var entry in below)
        {
            if (mirror.FindAny(_searches.Parser.UuidOf(entry)) is { } known)
            {
                return known.Dn != entry.Dn;
            }
        }

        return false;
    }
}
