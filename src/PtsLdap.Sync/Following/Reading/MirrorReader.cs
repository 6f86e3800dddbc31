using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Ldap.Replication;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Following.Reading;

/// <summary>Reads people and groups into a mirror: all of them, or some again.</summary>
internal sealed class MirrorReader(
    LdapSession session,
    DirectorySettings settings,
    FollowSettings follow,
    TimeProvider time
)
{
    private const int UuidsPerSearch = 200;

    // Past this many entries, it is quicker to read them all.
    private const int MaxEntriesToReadAgain = 5_000;

    // A directory that is being edited can keep these loops going. What they leave, the next poll finds.
    private const int MaxWholeReads = 3;
    private const int MaxRounds = 10;

    public LdapSession Session => session;

    public DirectorySettings Settings => settings;

    public FollowedSearches Searches => field ??= new FollowedSearches(session, settings, follow);

    private DateTime Now => time.GetUtcNow().UtcDateTime;

    public ServerPosition ReadPosition() => PositionReader.Read(session, FollowedSearch.BasesOf(settings, follow));

    public EntryFinder NewFinder(DirectoryMirror mirror) => new(session, Searches, mirror.Filters, Now);

    /// <exception cref="DirectoryFaultException">The read was not complete, or the server is behind.</exception>
    public DirectoryMirror ReadAll(AppliedPosition applied, IEnumerable<GroupFilter> filters, RunRecord run)
    {
        var mirror = NewMirror(applied, filters);
        ReadPeople(mirror, run);
        ReadGroups(mirror, run);
        return mirror;
    }

    /// <summary>An empty mirror, at the position that the server has now.</summary>
    /// <exception cref="DirectoryFaultException">The server is behind.</exception>
    public DirectoryMirror NewMirror(AppliedPosition applied, IEnumerable<GroupFilter> filters)
    {
        var position = ReadPosition();
        var freshness = applied.FreshnessOf(position, settings);
        if (AppliedPosition.FitnessOf(freshness, session) is { IsUsable: false, Reason: { } reason })
        {
            throw new DirectoryFaultException(reason);
        }

        var mirror = new DirectoryMirror(position)
        {
            Freshness = freshness,
            UsersBase = Searches.People.Base,
            PeopleBase = settings.PeopleBaseDn,
        };
        foreach (var filter in filters)
        {
            mirror.AddFilter(filter);
        }

        return mirror;
    }

    /// <summary>The first half of a full read.</summary>
    public void ReadPeople(DirectoryMirror mirror, RunRecord run)
    {
        var finder = NewFinder(mirror);
        mirror.ReplaceAll(EntryKind.User, finder.FindPeople(Filter.Everything, run));
        mirror.Nameless = finder.Nameless;
        mirror.PassedOverReferrals = finder.Tree.PassedOverReferrals;
    }

    /// <summary>
    /// The second half of a full read. If someone moves between the two halves, a group lists a DN that no person has.
    /// Both halves are then read again.
    /// </summary>
    public void ReadGroups(DirectoryMirror mirror, RunRecord run)
    {
        for (var reads = 1; ; reads++)
        {
            var finder = NewFinder(mirror);
            finder.Parser.ReuseDns(mirror.People.Values);
            mirror.ReplaceAll(EntryKind.Group, finder.FindGroups(Filter.Everything, run));
            mirror.Nameless = [.. mirror.Nameless, .. finder.Nameless];
            var referrals = mirror.PassedOverReferrals.Union(finder.Tree.PassedOverReferrals);
            mirror.PassedOverReferrals = [.. referrals.Order(StringComparer.Ordinal)];

            var foundElsewhere = NewListedReader(mirror).Read([.. mirror.ListedValues], [.. mirror.OtherMembers.Keys]);
            if (reads == MaxWholeReads || !HasAnyMoved(mirror, foundElsewhere))
            {
                return;
            }

            ReadPeople(mirror, run);
        }
    }

    public void ReadAllAgain(DirectoryMirror mirror)
    {
        var run = new RunRecord(full: false);
        ReadPeople(mirror, run);
        ReadGroups(mirror, run);
    }

    /// <summary>Reads some entries again, and then those that may have changed with them.</summary>
    /// <param name="dns">Where the entries are and were. Groups may list them there.</param>
    public void ReadAgain(DirectoryMirror mirror, IReadOnlyCollection<string> uuids, IReadOnlyCollection<Dn> dns)
    {
        for (var round = 0; round < MaxRounds && uuids.Count + dns.Count > 0; round++)
        {
            if (uuids.Count > MaxEntriesToReadAgain || mirror.Hides(session.Dialect.UuidAttribute))
            {
                ReadAllAgain(mirror);
                return;
            }

            var firstChange = mirror.Changes.Count;
            ReadByUuid(mirror, uuids);
            var touched = mirror.Changes.Skip(firstChange).SelectMany(ValuesTouchedBy).ToList();
            if (HasAnyMoved(mirror, NewListedReader(mirror).Read(touched, dns)))
            {
                ReadAllAgain(mirror);
                return;
            }

            var related = mirror.Changes.Skip(firstChange).SelectMany(change => MayChangeWith(change, mirror));
            var byPlace = related.ToLookup(entry => entry is { IsGroup: true, IsFollowed: false });
            uuids = byPlace[false].Select(entry => entry.Uuid).Where(uuid => uuid.Length > 0).ToHashSet();
            dns = byPlace[true].Select(innerGroup => innerGroup.Dn).ToHashSet();
        }
    }

    private static IEnumerable<LdapValue> ValuesTouchedBy(MirrorChange change) =>
        [.. change.LostValues, .. change.GainedValues, .. change.LostMembers, .. change.GainedMembers];

    /// <summary>The entries that may have changed together with one, without being marked as changed.</summary>
    private static IEnumerable<MirroredEntry> MayChangeWith(MirrorChange change, DirectoryMirror mirror)
    {
        // Directories rewrite the groups of an entry that moves or is deleted, and some add up nested groups.
        var listedAs = change.LostValues.Concat(change.After is { IsGroup: true } group ? [group.Dn] : []);
        var listingGroups = listedAs.SelectMany(mirror.GroupsListing);

        // An earlier holder of a DN or a login may have been deleted, and so may a member that a group has lost.
        var earlierHolders = change
            .GainedValues.SelectMany(mirror.Having)
            .Where(holder => holder.Uuid != change.After?.Uuid);
        var lostMembers = change
            .LostMembers.Where(value => value is not MemberValue { IsTag: true })
            .SelectMany(mirror.Having);
        return [.. listingGroups, .. earlierHolders, .. lostMembers];
    }

    private ListedEntryReader NewListedReader(DirectoryMirror mirror) => new(session, Searches, mirror);

    private bool HasAnyMoved(DirectoryMirror mirror, List<string> uuids)
    {
        var firstChange = mirror.Changes.Count;
        ReadByUuid(mirror, uuids);
        return mirror.Changes.Skip(firstChange).Any(change => change.Before?.Dn != change.After?.Dn);
    }

    private void ReadByUuid(DirectoryMirror mirror, IEnumerable<string> uuids)
    {
        var finder = NewFinder(mirror);
        var run = new RunRecord(full: false);
        foreach (var batch in uuids.Chunk(UuidsPerSearch))
        {
            var narrowedBy = Filter.Any(batch.Select(session.Dialect.WithUuid));
            mirror.Replace(EntryKind.User, batch, finder.FindPeople(narrowedBy, run));
            mirror.Replace(EntryKind.Group, batch, finder.FindGroups(narrowedBy, run));
        }
    }
}
