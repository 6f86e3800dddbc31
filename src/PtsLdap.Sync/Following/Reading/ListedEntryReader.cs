using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Ldap.Referrals;

namespace PtsLdap.Sync.Following.Reading;

/// <summary>
/// Finds out what the members of followed groups are that the searches did not find. An inner group among them may
/// give its people, and its own members are then looked at in the same way.
/// </summary>
internal sealed class ListedEntryReader(LdapSession session, FollowedSearches searches, DirectoryMirror mirror)
{
    // Groups may list a great many people who are not followed. Beyond this many under one parent, a search tells
    // which of them are groups, and only those are read.
    private const int MaxSingleReads = 50;

    private readonly TreeReader _tree = new(session);
    private readonly Dialect _dialect = session.Dialect;
    private readonly EntryParser _parser = new(session.Dialect);

    /// <summary>Brings the mirror's other members up to date at some DNs, and at those that they lead to.</summary>
    /// <param name="outdated">These are read again. Other DNs are read only if the mirror does not know them.</param>
    /// <returns>The UUIDs of the people and followed groups that were found under another DN than the mirror's.</returns>
    public List<string> Read(IEnumerable<LdapValue> values, IReadOnlyCollection<Dn> outdated)
    {
        var foundElsewhere = new List<string>();
        var toReadAgain = outdated.ToHashSet();
        var waiting = values.OfType<Dn>().Union(outdated).ToList();
        while (waiting.Count > 0)
        {
            var firstChange = mirror.Changes.Count;
            var byNeed = waiting.ToLookup(IsOtherMember);
            foreach (var dn in byNeed[false])
            {
                mirror.SetOtherMember(dn, listed: null);
            }

            var unknown = byNeed[true].Where(dn => toReadAgain.Remove(dn) || !mirror.OtherMembers.ContainsKey(dn));
            foreach (var siblings in unknown.GroupBy(dn => dn.Parent))
            {
                foreach (var (dn, listed) in ReadSiblings(siblings.Key, [.. siblings]))
                {
                    var isNew = !listed.HasSameContent(mirror.OtherMembers.GetValueOrDefault(dn));
                    foundElsewhere.AddRange(isNew && mirror.FindAny(listed.Uuid) is { } known ? [known.Uuid] : []);
                    mirror.SetOtherMember(dn, listed);
                }
            }

            var changes = mirror.Changes.Skip(firstChange);
            waiting =
            [
                .. changes
                    .SelectMany(change => change.GainedMembers.Concat(change.LostMembers))
                    .OfType<Dn>()
                    .Distinct(),
            ];
        }

        return foundElsewhere;
    }

    private static ListedEntry NotFound(LookUpResult result) =>
        new(result.PassedOverReferral is null ? ListedKind.Missing : ListedKind.Referred);

    /// <summary>The empty DN is the placeholder of an empty group.</summary>
    private bool IsOtherMember(Dn dn) =>
        mirror.Having(dn).Count == 0 && mirror.GroupsListing(dn).Count > 0 && dn != Dn.Root;

    private Dictionary<Dn, ListedEntry> ReadSiblings(Dn parentDn, List<Dn> dns)
    {
        if (dns.Count <= MaxSingleReads)
        {
            return dns.ToDictionary(dn => dn, ReadOne);
        }

        var parent =
            parentDn == Dn.Root ? new LookUpResult(Entry: null, session) : _tree.LookUp(parentDn, ["objectClass"]);
        var groupDns = GroupsBelow(parent).Select(group => group.Dn).ToHashSet();
        var others = parent.Entry is null ? NotFound(parent) : new ListedEntry(ListedKind.NoGroup);

        // One is read in any case. If its parent has moved, that shows in its UUID.
        groupDns.Add(dns[0]);
        return dns.ToDictionary(dn => dn, dn => groupDns.Contains(dn) ? ReadOne(dn) : others);
    }

    private IEnumerable<LdapEntry> GroupsBelow(LookUpResult parent)
    {
        if (parent.Entry is null)
        {
            return [];
        }

        var filter = FollowedSearch.EveryGroup(_dialect);
        return parent.Session.Search(parent.Entry.Dn, filter, [_dialect.UuidAttribute], onReferral: _ => { });
    }

    private ListedEntry ReadOne(Dn dn)
    {
        if (searches.IsPublished(dn))
        {
            return new ListedEntry(ListedKind.Published);
        }

        string[] marks =
        [
            "objectClass",
            _dialect.UuidAttribute,
            _dialect.MarkerAttribute,
            PublishedMarker.DescriptionAttribute,
        ];
        var result = _tree.LookUp(dn, searches.IncludesInnerGroups ? _parser.GroupAttributes : marks);
        if (result.Entry is not { } entry)
        {
            return NotFound(result);
        }

        if (PublishedMarker.IdOn(entry, _dialect) is not null)
        {
            return new ListedEntry(ListedKind.Published);
        }

        var uuid = _dialect.UuidOf(entry);
        if (!FollowedSearch.GroupClasses(_dialect).Any(entry.HasClass))
        {
            return new ListedEntry(ListedKind.NoGroup, uuid);
        }

        if (!searches.IncludesInnerGroups || mirror.FindAny(uuid) is not null)
        {
            return new ListedEntry(ListedKind.Group, uuid);
        }

        var hiddenAttributes = new HiddenAttributes(result.Session, searches);
        hiddenAttributes.NoteGroup(entry);
        var hidden = hiddenAttributes.Find(entry.Dn, Filter.Everything, inFilters: []).GetValueOrDefault(entry.Dn);
        var inner = _parser.GroupOf(entry, names: []) with { Dn = dn, IsFollowed = false };
        return new ListedEntry(ListedKind.Group, uuid, _parser.WithHidden(inner, hidden));
    }
}
