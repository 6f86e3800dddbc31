namespace PtsLdap.Sync.Following;

/// <summary>
/// Finds out what the members of followed groups are that the searches did not find. An inner group among them may
/// give its people, and its own members are then looked at in the same way.
/// </summary>
internal sealed class ListedEntryReader(LdapSession session, DirectorySettings settings, FollowedGroups groups)
{
    // Groups may list a great many people who are not followed. Beyond this many under one parent, a search tells
    // which of them are groups, and only those are read.
    private const int MaxSingleReads = 50;

    private readonly TreeReader _tree = new(session);
    private readonly Dialect _dialect = session.Dialect;
    private readonly EntryParser _parser = new(session.Dialect, idAttribute: null);
    private readonly Func<Dn, bool> _isPublished = settings.PublishedDns;

    /// <param name="known">What need not be read again.</param>
    public Dictionary<Dn, ListedEntry> Read(DirectoryMirror mirror, IReadOnlyDictionary<Dn, ListedEntry> known)
    {
        var found = mirror.People.Values.Concat(mirror.Groups.Values).Concat(mirror.WithoutUuid);
        HashSet<Dn> seen = [Dn.Root, .. found.Select(entry => entry.Dn)];
        var entries = new Dictionary<Dn, ListedEntry>();
        var waiting = NewDnsIn(mirror.Groups.Values.Select(group => group.Members));
        while (waiting.Count > 0)
        {
            foreach (var dn in waiting.Where(known.ContainsKey))
            {
                entries[dn] = known[dn];
            }

            foreach (var siblings in waiting.Where(dn => !known.ContainsKey(dn)).GroupBy(dn => dn.Parent))
            {
                ReadSiblings(siblings.Key, [.. siblings], entries);
            }

            waiting = NewDnsIn(waiting.Select(dn => entries[dn].Members));
        }

        return entries;

        List<Dn> NewDnsIn(IEnumerable<LdapValue[]> memberLists) =>
            [.. memberLists.SelectMany(members => members).OfType<Dn>().Where(seen.Add)];
    }

    /// <summary>
    /// Leaves out the inner groups that give their people and may have changed, so that they are read again.
    /// </summary>
    public IReadOnlyDictionary<Dn, ListedEntry> WithoutChanged(
        IReadOnlyDictionary<Dn, ListedEntry> known,
        Filter changed
    )
    {
        if (!groups.IncludeInnerGroups)
        {
            return known;
        }

        var outdated = new HashSet<Dn>();
        var innerGroups = known.Where(pair => pair.Value.Kind == ListedKind.Group);
        foreach (var siblings in innerGroups.GroupBy(pair => pair.Key.Parent))
        {
            var parent = LookUpParent(siblings.Key);
            var changedUuids = GroupsBelow(parent, changed).Select(_parser.UuidOf).ToHashSet();
            var changedSiblings = siblings.Where(pair =>
                parent.Entry is null || changedUuids.Contains(pair.Value.Uuid)
            );
            outdated.UnionWith(changedSiblings.Select(pair => pair.Key));
        }

        return outdated.Count == 0 ? known : known.Where(pair => !outdated.Contains(pair.Key)).ToDictionary();
    }

    private static ListedEntry NotFound(LookUpResult result) =>
        ListedEntry.Of(result.PassedOverReferral is null ? ListedKind.Missing : ListedKind.Referred);

    private void ReadSiblings(Dn parentDn, List<Dn> dns, Dictionary<Dn, ListedEntry> entries)
    {
        if (dns.Count <= MaxSingleReads)
        {
            dns.ForEach(dn => entries[dn] = ReadOne(dn));
            return;
        }

        var parent = LookUpParent(parentDn);
        var groupDns = GroupsBelow(parent, Filter.Everything).Select(group => group.Dn).ToHashSet();
        var others = parent.Entry is null ? NotFound(parent) : ListedEntry.Of(ListedKind.NoGroup);

        // One is read in any case. If its parent has moved, that shows in its UUID.
        groupDns.Add(dns[0]);
        dns.ForEach(dn => entries[dn] = groupDns.Contains(dn) ? ReadOne(dn) : others);
    }

    private LookUpResult LookUpParent(Dn dn) =>
        dn == Dn.Root ? new LookUpResult(Entry: null, session) : _tree.LookUp(dn, ["objectClass"]);

    private IEnumerable<LdapEntry> GroupsBelow(LookUpResult parent, Filter narrowedBy)
    {
        if (parent.Entry is null)
        {
            return [];
        }

        var filter = Filter.All(narrowedBy, FollowedSearch.EveryGroup(_dialect));
        return parent.Session.Search(parent.Entry.Dn, filter, [_dialect.UuidAttribute], onReferral: _ => { });
    }

    private ListedEntry ReadOne(Dn dn)
    {
        if (_isPublished(dn))
        {
            return ListedEntry.Of(ListedKind.Published);
        }

        string[] marks = [_dialect.MarkerAttribute, PublishedMarker.DescriptionAttribute];
        var wanted = groups.IncludeInnerGroups ? FollowedSearch.ForGroups(_dialect, groups).OtherAttributes : marks;
        var result = _tree.LookUp(dn, ["objectClass", _dialect.UuidAttribute, .. wanted]);
        if (result.Entry is not { } entry)
        {
            return NotFound(result);
        }

        if (PublishedMarker.IdOn(entry, _dialect) is not null)
        {
            return ListedEntry.Of(ListedKind.Published);
        }

        var isGroup = entry["objectClass"]
            .Intersect(FollowedSearch.GroupClasses(_dialect), StringComparer.OrdinalIgnoreCase)
            .Any();
        return isGroup
            ? new ListedEntry(ListedKind.Group, _parser.UuidOf(entry), _parser.MembersOf(entry))
            : new ListedEntry(ListedKind.NoGroup, _parser.UuidOf(entry), Members: []);
    }
}
