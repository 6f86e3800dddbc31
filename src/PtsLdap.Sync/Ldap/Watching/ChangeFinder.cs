using PtsLdap.Sync.Ldap.Referrals;
using PtsLdap.Sync.Ldap.Replication;

namespace PtsLdap.Sync.Ldap.Watching;

/// <summary>Finds out which entries in the watched trees are new, changed, moved or gone.</summary>
/// <remarks>
/// A search by time or by USN finds most changes at little cost. A deleted entry, or one whose OU has moved, shows only
/// in a listing of all entries. While the server's counter stands still, neither is needed.
/// </remarks>
internal sealed class ChangeFinder
{
    // How long the listing rests, as a multiple of its own time. Without a counter it is always due.
    private const int RestWithoutCounter = 60;
    private const int RestAfterOtherChanges = 10;
    private const int RestAfterUnexplainedCount = 2;

    // OpenLDAP's entryCSN tells apart two changes within one second, which modifyTimestamp does not.
    public const string PreciseStamp = "entryCSN";

    // 389 DS shows its roles and classes of service only to a filter that names this class.
    private static readonly Filter AnyEntry = Filter.Parse("(|(objectClass=*)(objectClass=ldapSubEntry))");

    private readonly Inventory _inventory = new();
    private readonly PacedCheck _listing;
    private readonly TimeProvider _time;
    private readonly IReadOnlyList<Dn> _trees;
    private readonly string _stampAttribute;
    private readonly bool _mayUseCounter;
    private readonly IReadOnlyList<string> _referrals;
    private Watermark _watermark;
    private ChangeCounter _counter;
    private bool _isFirstSearch = true;

    // A database that was loaded from a dump can have a contextCSN that nothing updates.
    private bool _counterIsKnownToMove;

    // Active Directory shows deleted entries only to an account that has been given the right.
    private bool _seesDeletedEntries;

    /// <summary>Lists all entries. It must do so before they are read in full, so that no change falls between.</summary>
    public ChangeFinder(
        LdapSession session,
        IReadOnlyList<Dn> trees,
        ServerPosition position,
        DirectorySettings settings,
        TimeProvider time
    )
    {
        _time = time;
        _listing = new PacedCheck(time);
        _trees = trees;
        _stampAttribute = _trees.All(HasPreciseStamp) ? PreciseStamp : session.Dialect.ChangeAttribute;
        // One database's counter says nothing of another database, or of another server.
        var isOneDatabase =
            _trees is [var tree] && !session.Root.NamingContexts.Any(other => other != tree && other.IsWithin(tree));
        _mayUseCounter = isOneDatabase && settings.ReferredServers.Count == 0;
        _counterIsKnownToMove = session.Dialect.IsActiveDirectory;

        var started = time.GetTimestamp();
        _counter = ChangeCounter.Read(session, position);
        var search = new StampSearch(session, _trees, _stampAttribute);
        _listing.MarkDue(started, RestWithoutCounter);
        _listing.RunIfDue(atOnce: true, () => _inventory.Replace(search.Find(AnyEntry)));
        _referrals = search.Tree.PassedOverReferrals;
        _watermark = new Watermark(default, started, Usn: null).Next(started, _counter.Usn, search.NewestStamp, time);

        bool HasPreciseStamp(Dn dn) => session.LookUp(dn, [PreciseStamp]).Entry?[PreciseStamp].Length > 0;
    }

    /// <summary>Whether a deletion may wait some seconds. The costly listing then runs as seldom as without a counter.</summary>
    public bool IsPatient { get; init; }

    /// <summary>Every change that was made before this timestamp has been found.</summary>
    public long CompleteUpTo => _listing.DueSince ?? _watermark.Started;

    /// <summary>False if the server's counter showed that nothing had changed since the search before the last.</summary>
    public bool MayHaveChanged { get; private set; }

    /// <summary>Whether the server was restored, or refers elsewhere for other parts, so that all must be read anew.</summary>
    public bool HasLostTrack { get; private set; }

    /// <param name="isLeaf">Says whether an entry is known to hold no others.</param>
    /// <param name="atOnce">Whether a listing that is due may not wait.</param>
    public List<ChangedEntry> Find(
        LdapSession session,
        ServerPosition position,
        Func<StampedEntry, bool> isLeaf,
        bool atOnce
    )
    {
        var started = _time.GetTimestamp();
        var counter = ChangeCounter.Read(session, position);
        var counterHasMoved = counter != _counter;
        _counterIsKnownToMove |= _mayUseCounter && counterHasMoved && counter.Value.Length > 0;
        var isCounted = _counterIsKnownToMove && counter.Value.Length > 0;
        var search = new StampSearch(session, _trees, _stampAttribute);

        var changed = new List<ChangedEntry>();
        MayHaveChanged = counterHasMoved || !isCounted;
        if (MayHaveChanged)
        {
            changed = FindRecent(search, session.Dialect);
            MarkListingDue(isCounted, hasFoundChanges: changed.Count > 0);
        }

        var hasMovedContainer = changed.Exists(change => change.FormerDn is not null && !isLeaf(change.Entry));
        if (hasMovedContainer)
        {
            _listing.MarkDue(_watermark.Started, RestAfterUnexplainedCount);
        }

        _listing.RunIfDue(atOnce || hasMovedContainer, () =>
            changed.AddRange(_inventory.Replace(search.Find(AnyEntry)))
        );

        var hasOtherReferrals = search.HasSearched && !search.Tree.PassedOverReferrals.SequenceEqual(_referrals);
        var isOtherCount = counter.Usn is { } usn && !usn.Continues(_counter.Usn.GetValueOrDefault());
        HasLostTrack |= hasOtherReferrals || isOtherCount;
        _watermark = _watermark.Next(started, counter.Usn, search.NewestStamp, _time);
        _counter = counter;
        return changed;
    }

    private List<ChangedEntry> FindRecent(StampSearch search, Dialect dialect)
    {
        var changed = new List<ChangedEntry>();
        var filter = Filter.All(_watermark.ChangedSince(dialect), AnyEntry);
        foreach (var entry in search.Find(filter, withDeleted: dialect.IsActiveDirectory))
        {
            _seesDeletedEntries |=
                dialect.IsActiveDirectory && _trees.Any(tree => entry.Dn.IsWithin(tree.Child("CN", "Deleted Objects")));
            // An entry may have changed again within the second in which the first listing saw it.
            var isStampNoProof = _isFirstSearch || entry.Stamp.Length == 0;
            if (_inventory.Note(entry) is { } change)
            {
                changed.Add(change);
            }
            else if (isStampNoProof)
            {
                changed.Add(new ChangedEntry(entry));
            }
        }

        _isFirstSearch = false;
        return changed;
    }

    /// <summary>Even a count that other changes explain may hide a deletion among them.</summary>
    private void MarkListingDue(bool isCounted, bool hasFoundChanges)
    {
        if (_seesDeletedEntries)
        {
            return;
        }

        var restIfCounted = hasFoundChanges ? RestAfterOtherChanges : RestAfterUnexplainedCount;
        _listing.MarkDue(_watermark.Started, isCounted && !IsPatient ? restIfCounted : RestWithoutCounter);
    }

    private sealed class StampSearch(LdapSession session, IReadOnlyList<Dn> trees, string stampAttribute)
    {
        public TreeReader Tree { get; } = new(session);

        public bool HasSearched { get; private set; }

        /// <summary>On OpenLDAP and 389 DS, a stamp begins with its time.</summary>
        public string NewestStamp { get; private set; } = "";

        public IEnumerable<StampedEntry> Find(Filter filter, bool withDeleted = false)
        {
            HasSearched = true;
            string[] attributes = [session.Dialect.UuidAttribute, stampAttribute];
            foreach (var entry in trees.SelectMany(tree => Tree.Search(tree, filter, attributes, withDeleted)))
            {
                var stamp = entry[stampAttribute].FirstOrDefault("");
                NewestStamp = string.CompareOrdinal(stamp, NewestStamp) > 0 ? stamp : NewestStamp;
                yield return new StampedEntry(session.Dialect.UuidOf(entry), entry.Dn, stamp);
            }
        }
    }
}
