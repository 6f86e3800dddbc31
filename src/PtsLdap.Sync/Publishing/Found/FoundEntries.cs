using PtsLdap.Sync.Ldap.Referrals;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Publishing.Found;

/// <summary>What a read found under the published base. The read covers the whole base, or only some DNs.</summary>
internal sealed class FoundEntries
{
    /// <summary>Beyond this many entries, one paged read of everything is quicker than a read for each.</summary>
    public const int MaxSingleReads = 500;

    // A larger batch would outlive a collection of the young objects, and then stay in memory long after its use.
    private const int BatchSize = 100;

    private readonly Dictionary<EntryKey, List<PublishedEntry>> _byKey = [];

    // Nearly all entries of a full read are as wanted. They would fill the memory, so only their keys are kept, and
    // their contents are worked out again from what was wanted.
    private readonly HashSet<EntryKey> _asExpected = [];
    private readonly WantedEntries? _expected;

    private FoundEntries(DirectoryLayout layout, IEnumerable<LdapEntry> entries, DnCache dns, WantedEntries? expected)
    {
        _expected = expected;

        // Each full batch is added on another thread while the next is read. The session stays on this thread, and
        // only one batch is being added at any time.
        var addingPreviousBatch = Task.CompletedTask;
        foreach (var batch in entries.Chunk(BatchSize))
        {
            addingPreviousBatch.GetAwaiter().GetResult();
            if (batch.Length < BatchSize)
            {
                AddBatch(batch, layout, dns);
            }
            else
            {
                addingPreviousBatch = Task.Run(() => AddBatch(batch, layout, dns));
            }
        }

        addingPreviousBatch.GetAwaiter().GetResult();
    }

    /// <summary>
    /// The entries in the published containers that PtsLdap did not make. Entries elsewhere under the base are not
    /// included, because they may be people.
    /// </summary>
    public HashSet<LdapValue> UnmanagedDns { get; } = [];

    /// <summary>The DNs at which followed groups were last seen, and are no more.</summary>
    public HashSet<LdapValue> VacatedDns { get; } = [];

    public Dictionary<Dn, string> StampsOfLargeEntries { get; } = [];

    /// <summary>The keys of the entries that PtsLdap made.</summary>
    public IEnumerable<EntryKey> Keys => _byKey.Keys.Concat(_asExpected);

    /// <summary>The DNs of those entries.</summary>
    public IEnumerable<Dn> Dns
    {
        get
        {
            var ofOthers = _byKey.Values.SelectMany(entries => entries).Select(entry => entry.Dn);
            return ofOthers.Concat(_asExpected.Select(key => _expected?.DnOf(key)).OfType<Dn>());
        }
    }

    public GroupTotals Total { get; private set; }

    /// <summary>The entries with a key. There are several if someone has copied an entry with its marker.</summary>
    public IReadOnlyList<PublishedEntry> this[EntryKey key]
    {
        get
        {
            if (_asExpected.Contains(key) && _expected?.EntryOf(key) is { } entry)
            {
                return [entry];
            }

            return _byKey.GetValueOrDefault(key) ?? [];
        }
    }

    /// <summary>Whether the read has already shown that an entry needs nothing. False says nothing.</summary>
    public bool IsKnownToMatch(EntryKey key, WantedEntries wanted) =>
        ReferenceEquals(wanted, _expected) && _asExpected.Contains(key) && UnmanagedDns.Count + VacatedDns.Count == 0;

    /// <summary>Whether a reference to a DN would name the wrong entry, or none.</summary>
    public bool MustNotName(LdapValue value) => UnmanagedDns.Contains(value) || VacatedDns.Contains(value);

    /// <summary>Asks whether some followed groups are still at their DNs, and says whether any is not.</summary>
    public bool NoteVacatedDns(LdapSession session, WantedEntries wanted, IEnumerable<EntryId> followedGroups)
    {
        var tree = new TreeReader(session);
        var dns = followedGroups.Select(wanted.DnNaming).OfType<Dn>();
        var vacated = dns.Where(dn => tree.LookUp(dn, ["objectClass"]) is { Entry: null, PassedOverReferral: null })
            .ToList();
        VacatedDns.UnionWith(vacated);
        return vacated.Count > 0;
    }

    /// <param name="expected">No other thread may use it during the read.</param>
    public static FoundEntries ReadAll(LdapSession session, WantedEntries expected, RunRecord run)
    {
        var layout = expected.Layout;
        var entries = session.Exists(layout.Base)
            ? run.TrackProgress("reading groups", session.Search(layout.Base, Filter.Everything, layout.Attributes))
            : [];
        return new FoundEntries(layout, entries, new DnCache(expected.People), expected);
    }

    /// <summary>Reads the entries at some DNs. Nulls and repeated DNs are passed over.</summary>
    /// <param name="withoutMembers">Further DNs, at which all but the members is read.</param>
    public static FoundEntries ReadAt(
        LdapSession session,
        DirectoryLayout layout,
        IEnumerable<Dn?> dns,
        IEnumerable<Dn?> withoutMembers
    )
    {
        var wholeDns = dns.OfType<Dn>().Distinct().ToList();
        var whole = wholeDns.Select(dn => session.Read(dn, layout.Attributes));
        var others = withoutMembers
            .OfType<Dn>()
            .Except(wholeDns)
            .Select(dn => session.Read(dn, layout.AttributesWithoutMembers));

        // Two DNs that differ for us may lead to the same entry.
        var entries = whole.Concat(others).OfType<LdapEntry>().DistinctBy(entry => entry.Dn);
        return new FoundEntries(layout, entries, new DnCache(PersonDns.Empty.ByUser), expected: null);
    }

    /// <summary>Takes an entry to have some members among others, in place of those that were read.</summary>
    public void AssumeMembers(EntryKey key, IReadOnlyCollection<LdapValue> members)
    {
        if (_byKey.TryGetValue(key, out var entries))
        {
            _byKey[key] = entries.ConvertAll(entry => entry with { Members = members, HasUnlistedMembers = true });
        }
    }

    private void AddBatch(LdapEntry[] batch, DirectoryLayout layout, DnCache dns)
    {
        Func<string, LdapValue> parseDn = dns.Parse;
        foreach (var entry in batch)
        {
            if (layout.Recognise(entry, parseDn) is { } published)
            {
                Add(published);
            }
            else if (layout.IsInContainer(entry.Dn))
            {
                UnmanagedDns.Add(entry.Dn);
            }
        }
    }

    private void Add(PublishedEntry entry)
    {
        var groups = entry.Key.Kind == PublishedKind.StandIn ? 0 : 1;
        Total = new GroupTotals(Total.Groups + groups, Total.Members + entry.Members.Count);

        if (entry.Members.Count > MemberScope.SmallGroup)
        {
            StampsOfLargeEntries[entry.Dn] = entry.Stamp;
        }

        var isFirst = !_byKey.ContainsKey(entry.Key) && !_asExpected.Contains(entry.Key);
        if (isFirst && _expected?.EntryOf(entry.Key) is { } expected && entry.Matches(expected))
        {
            _asExpected.Add(entry.Key);
            return;
        }

        if (!_byKey.TryGetValue(entry.Key, out var entriesWithKey))
        {
            entriesWithKey = [.. this[entry.Key]];
            _asExpected.Remove(entry.Key);
            _byKey[entry.Key] = entriesWithKey;
        }

        entriesWithKey.Add(entry);
    }

    /// <summary>Parses and keeps each spelling of a DN only once, because many groups name the same people.</summary>
    private sealed class DnCache
    {
        private readonly Dictionary<string, LdapValue> _byText;

        public DnCache(IReadOnlyDictionary<EntryId, Dn> people)
        {
            // Growing would leave large arrays behind, so there is room for inner groups and stand-ins too.
            _byText = new Dictionary<string, LdapValue>(people.Count + (people.Count / 4));
            foreach (var dn in people.Values)
            {
                _byText[dn.Text] = dn;
            }
        }

        /// <summary>A value that is not a valid DN is kept as a plain text.</summary>
        public LdapValue Parse(string text)
        {
            if (!_byText.TryGetValue(text, out var value))
            {
                value = Dn.TryParse(text) ?? new LdapValue(text);
                _byText[text] = value;
            }

            return value;
        }
    }
}
