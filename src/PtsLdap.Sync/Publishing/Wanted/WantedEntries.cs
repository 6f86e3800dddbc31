using System.Globalization;
using System.Text;

namespace PtsLdap.Sync.Publishing;

internal enum Disclosure
{
    /// <summary>Only what the privacy flags show to anyone.</summary>
    PublicOnly,

    /// <summary>Private members too, because the directory's access rules are known to guard them.</summary>
    WithPrivateMembers,

    /// <summary>Everything. Never written: it tells what is left out for privacy's sake.</summary>
    Everything,
}

/// <summary>What the directory should hold for one state of the cell. It does no I/O, and one thread uses it at a time.</summary>
/// <param name="people">The users who have an entry of their own, and where it is.</param>
internal sealed class WantedEntries(
    Cell cell,
    Policy policy,
    DirectoryLayout layout,
    IReadOnlyDictionary<EntryId, Dn> people,
    Disclosure disclosure
)
{
    private readonly Dictionary<EntryKey, Dn> _homes = [];

    public Cell Cell => cell;

    public Policy Policy => policy;

    public DirectoryLayout Layout => layout;

    public IReadOnlyDictionary<EntryId, Dn> People => people;

    public CommonNames Names { get; } = new(cell);

    /// <summary>Every slot that may be wanted.</summary>
    public IEnumerable<EntryKey> PossibleKeys =>
        cell.Entries.Where(entry => !people.ContainsKey(entry.Id)).SelectMany(entry => KeysOf(entry.Id));

    public WantedEntries IgnoringPrivacy() => new(cell, policy, layout, people, Disclosure.Everything);

    public IEnumerable<EntryKey> KeysOf(EntryId id) =>
        id.IsGroup
            ? layout.GroupKinds.Select(shape => new EntryKey(shape, id))
            : [new EntryKey(PublishedKind.StandIn, id)];

    /// <summary>Null if the slot is not wanted.</summary>
    public Dn? DnOf(EntryKey slot) =>
        cell.Find(slot.Id) is { } entry && IsWanted(slot.Kind, entry) ? HomeOf(slot.Kind, entry) : null;

    /// <summary>Null if the slot is not wanted.</summary>
    public PublishedEntry? EntryOf(EntryKey slot) =>
        DnOf(slot) is { } dn && cell.Find(slot.Id) is { } entry
            ? new PublishedEntry(
                slot,
                dn,
                [
                    .. layout
                        .FieldsOf(slot.Kind)
                        .Select(field => ValueOf(field, entry) is { } value ? new[] { value } : []),
                ],
                MembersOf(slot)
            )
            : null;

    public bool ShowsMembers(EntryKey slot) =>
        cell.Find(slot.Id) is { } group
        && (
            IsOpen(group, Right.ListMembers)
            || (disclosure == Disclosure.WithPrivateMembers && slot.Kind == PublishedKind.Group)
        );

    public HashSet<LdapValue> MembersOf(EntryKey slot) =>
        [.. MemberIds(slot).Select(id => ReferenceTo(slot.Kind, id)).OfType<LdapValue>()];

    /// <summary>The users and groups that a published group lists, directly or from the groups that are spelt out in it.</summary>
    public IReadOnlyCollection<EntryId> MemberIds(EntryKey slot)
    {
        if (slot.Kind == PublishedKind.StandIn || !ShowsMembers(slot))
        {
            return [];
        }

        var direct = cell.MembersOf(slot.Id);
        if (!direct.FirstOrDefault().IsGroup)
        {
            return direct;
        }

        var ids = Nesting.Reach([slot.Id], policy.CpsReach, id =>
            id == slot.Id || IsSpeltOut(slot.Kind, id) ? cell.MembersOf(id) : []
        );
        ids.RemoveWhere(id => id.IsGroup && (id == slot.Id || IsFlat(slot.Kind) || !policy.NestedGroups));
        return ids;
    }

    /// <summary>The value by which a group of the given shape names a member; null if it cannot or may not.</summary>
    public LdapValue? ReferenceTo(PublishedKind from, EntryId id)
    {
        if (from == PublishedKind.PosixGroup)
        {
            return people.ContainsKey(id) && cell.Find(id) is { } user && Ascii.IsValid(user.Name.Bytes)
                ? new LdapValue(user.Name.ToString())
                : null;
        }

        // A followed group is in the directory already.
        return id.IsGroup
            ? cell.Find(id) is { Link: { Departed: null } link } followed && IsOpen(followed, Right.Examine)
                ? Dn.TryParse(link.Dn)
                : DnOf(new EntryKey(PublishedKind.Group, id))
            : people.TryGetValue(id, out var person)
                ? person
                : cell.Find(id) is { } other
                    ? HomeOf(PublishedKind.StandIn, other)
                    : null;
    }

    private bool IsWanted(PublishedKind shape, Entry entry) =>
        shape switch
        {
            PublishedKind.StandIn => entry.Id.IsUser && !people.ContainsKey(entry.Id) && IsNamedByAGroup(entry.Id),
            _ => entry is { Id: { IsGroup: true, IsImplicitGroup: false }, Link: null }
                && (shape == PublishedKind.Group || layout.Settings.PosixGroups)
                && IsOpen(entry, Right.Examine)
                && layout.Settings.Selects(entry.Name),
        };

    private bool IsNamedByAGroup(EntryId user)
    {
        var holders = Nesting
            .Reach([user], policy.CpsReach, id =>
                id == user || IsSpeltOut(PublishedKind.Group, id) ? cell.GroupsOf(id) : []
            )
            .Where(group => ShowsMembers(new EntryKey(PublishedKind.Group, group)));
        return holders
            .Concat(layout.Dialect.StandInCanOwn ? cell.OwnedBy(user) : [])
            .Any(group => DnOf(new EntryKey(PublishedKind.Group, group)) is not null);
    }

    private bool IsFlat(PublishedKind shape) => layout.Settings.Flatten || shape == PublishedKind.PosixGroup;

    /// <summary>Whether an inner group's members appear in the groups that hold it. A private group's never do.</summary>
    private bool IsSpeltOut(PublishedKind shape, EntryId id) =>
        cell.Find(id) is { } inner
        && (IsFlat(shape) || (inner.Link is null && !layout.Settings.Selects(inner.Name)))
        && IsOpen(inner, Right.Examine)
        && IsOpen(inner, Right.ListMembers);

    private bool IsOpen(Entry group, Right right) =>
        disclosure == Disclosure.Everything || policy.FlagsOf(group).AudienceOf(right) == Audience.Anyone;

    private Dn HomeOf(PublishedKind shape, Entry entry)
    {
        var slot = new EntryKey(shape, entry.Id);
        return _homes.TryGetValue(slot, out var dn)
            ? dn
            : _homes[slot] = layout.ContainerOf(shape).Child("cn", Names.Of(entry));
    }

    private LdapValue? ValueOf(string field, Entry entry)
    {
        if (field == layout.Dialect.OwnerAttribute)
        {
            return !layout.Dialect.StandInCanOwn && entry.Owner.IsUser && !people.ContainsKey(entry.Owner)
                ? null
                : ReferenceTo(PublishedKind.Group, entry.Owner);
        }

        var number = Math.Abs((long)entry.Id.Value);
        return new LdapValue(
            field switch
            {
                DirectoryLayout.DescriptionAttribute when entry.Id.IsUser => PublishedMarker.DescriptionOf(
                    entry.Id,
                    "no account in this directory"
                ),
                DirectoryLayout.DescriptionAttribute => PublishedMarker.DescriptionOf(
                    entry.Id,
                    $"creator {cell.Find(entry.Creator)?.Name.ToString() ?? entry.Creator.ToString()}, flags {policy.FlagsOf(entry)}"
                ),
                DirectoryLayout.AudienceAttribute => policy
                    .FlagsOf(entry)
                    .AudienceOf(Right.ListMembers)
                    .ToString()
                    .ToLowerInvariant(),
                DirectoryLayout.GidAttribute => (layout.Settings.GidBase + number).ToString(
                    CultureInfo.InvariantCulture
                ),
                DirectoryLayout.AccountNameAttribute =>
                    $"afs-{string.Concat(entry.Name.ToString().Take(48).Select(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' ? c : '_'))}-{number}",
                _ => PublishedMarker.MarkerOf(entry.Id),
            }
        );
    }
}
