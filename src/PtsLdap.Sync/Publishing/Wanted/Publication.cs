using System.Globalization;
using System.Text;

namespace PtsLdap.Sync.Publishing;

internal enum Disclosure
{
    /// <summary>Only what the privacy flags show to anyone.</summary>
    Public,

    /// <summary>Private members too, because the directory's access rules are known to guard them.</summary>
    Guarded,

    /// <summary>Everything. Never written: it tells what is left out for privacy's sake.</summary>
    Unlimited,
}

/// <summary>What the directory should hold for one state of the cell. It does no I/O, and one thread uses it at a time.</summary>
/// <param name="people">The users who have an entry of their own, and where it is.</param>
internal sealed class Publication(
    Cell cell,
    Policy policy,
    Layout layout,
    IReadOnlyDictionary<EntryId, Dn> people,
    Disclosure disclosure
)
{
    private readonly Dictionary<Slot, Dn> _homes = [];

    public Cell Cell => cell;

    public Policy Policy => policy;

    public Layout Layout => layout;

    public IReadOnlyDictionary<EntryId, Dn> People => people;

    public CommonNames Names { get; } = new(cell);

    /// <summary>Every slot that may be wanted.</summary>
    public IEnumerable<Slot> Slots =>
        cell.Entries.Where(entry => !people.ContainsKey(entry.Id)).SelectMany(entry => SlotsOf(entry.Id));

    public Publication IgnoringPrivacy() => new(cell, policy, layout, people, Disclosure.Unlimited);

    public IEnumerable<Slot> SlotsOf(EntryId id) =>
        id.IsGroup ? layout.GroupShapes.Select(shape => new Slot(shape, id)) : [new Slot(Shape.StandIn, id)];

    /// <summary>Null if the slot is not wanted.</summary>
    public Dn? DnOf(Slot slot) =>
        cell.Find(slot.Id) is { } entry && IsWanted(slot.Shape, entry) ? HomeOf(slot.Shape, entry) : null;

    /// <summary>Null if the slot is not wanted.</summary>
    public Listing? ListingOf(Slot slot) =>
        DnOf(slot) is { } dn && cell.Find(slot.Id) is { } entry
            ? new Listing(
                slot,
                dn,
                [
                    .. layout
                        .FieldsOf(slot.Shape)
                        .Select(field => ValueOf(field, entry) is { } value ? new[] { value } : []),
                ],
                MembersOf(slot)
            )
            : null;

    public bool ShowsMembers(Slot slot) =>
        cell.Find(slot.Id) is { } group
        && (IsOpen(group, Right.ListMembers) || (disclosure == Disclosure.Guarded && slot.Shape == Shape.Group));

    public HashSet<LdapValue> MembersOf(Slot slot) =>
        [.. MemberIds(slot).Select(id => Reference(slot.Shape, id)).OfType<LdapValue>()];

    /// <summary>The users and groups that a published group lists, directly or from the groups that are spelt out in it.</summary>
    public IReadOnlyCollection<EntryId> MemberIds(Slot slot)
    {
        if (slot.Shape == Shape.StandIn || !ShowsMembers(slot))
        {
            return [];
        }

        var direct = cell.MembersOf(slot.Id);
        if (!direct.FirstOrDefault().IsGroup)
        {
            return direct;
        }

        var ids = Nesting.Reach([slot.Id], policy.CpsReach, id =>
            id == slot.Id || IsSpeltOut(slot.Shape, id) ? cell.MembersOf(id) : []
        );
        ids.RemoveWhere(id => id.IsGroup && (id == slot.Id || IsFlat(slot.Shape) || !policy.NestedGroups));
        return ids;
    }

    /// <summary>The value by which a group of the given shape names a member; null if it cannot or may not.</summary>
    public LdapValue? Reference(Shape from, EntryId id)
    {
        if (from == Shape.PosixGroup)
        {
            return people.ContainsKey(id) && cell.Find(id) is { } user && Ascii.IsValid(user.Name.Bytes)
                ? new LdapValue(user.Name.ToString())
                : null;
        }

        // A followed group is in the directory already.
        return id.IsGroup
            ? cell.Find(id) is { Link: { Departed: null } link } followed && IsOpen(followed, Right.Examine)
                ? Dn.TryParse(link.Dn)
                : DnOf(new Slot(Shape.Group, id))
            : people.TryGetValue(id, out var person)
                ? person
                : cell.Find(id) is { } other
                    ? HomeOf(Shape.StandIn, other)
                    : null;
    }

    private bool IsWanted(Shape shape, Entry entry) =>
        shape switch
        {
            Shape.StandIn => entry.Id.IsUser && !people.ContainsKey(entry.Id) && IsNamedByAGroup(entry.Id),
            _ => entry is { Id: { IsGroup: true, IsImplicitGroup: false }, Link: null }
                && (shape == Shape.Group || layout.Settings.PosixGroups)
                && IsOpen(entry, Right.Examine)
                && layout.Settings.Selects(entry.Name),
        };

    private bool IsNamedByAGroup(EntryId user)
    {
        var holders = Nesting
            .Reach([user], policy.CpsReach, id => id == user || IsSpeltOut(Shape.Group, id) ? cell.GroupsOf(id) : [])
            .Where(group => ShowsMembers(new Slot(Shape.Group, group)));
        return holders
            .Concat(layout.Dialect.StandInCanOwn ? cell.OwnedBy(user) : [])
            .Any(group => DnOf(new Slot(Shape.Group, group)) is not null);
    }

    private bool IsFlat(Shape shape) => layout.Settings.Flatten || shape == Shape.PosixGroup;

    /// <summary>Whether an inner group's members appear in the groups that hold it. A private group's never do.</summary>
    private bool IsSpeltOut(Shape shape, EntryId id) =>
        cell.Find(id) is { } inner
        && (IsFlat(shape) || (inner.Link is null && !layout.Settings.Selects(inner.Name)))
        && IsOpen(inner, Right.Examine)
        && IsOpen(inner, Right.ListMembers);

    private bool IsOpen(Entry group, Right right) =>
        disclosure == Disclosure.Unlimited || policy.FlagsOf(group).AudienceOf(right) == Audience.Anyone;

    private Dn HomeOf(Shape shape, Entry entry)
    {
        var slot = new Slot(shape, entry.Id);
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
                : Reference(Shape.Group, entry.Owner);
        }

        var number = Math.Abs((long)entry.Id.Value);
        return new LdapValue(
            field switch
            {
                Layout.Description when entry.Id.IsUser => PublishedMarker.DescriptionOf(
                    entry.Id,
                    "no account in this directory"
                ),
                Layout.Description => PublishedMarker.DescriptionOf(
                    entry.Id,
                    $"creator {cell.Find(entry.Creator)?.Name.ToString() ?? entry.Creator.ToString()}, flags {policy.FlagsOf(entry)}"
                ),
                Layout.Audience => policy.FlagsOf(entry).AudienceOf(Right.ListMembers).ToString().ToLowerInvariant(),
                Layout.Gid => (layout.Settings.GidBase + number).ToString(CultureInfo.InvariantCulture),
                Layout.AccountName =>
                    $"afs-{string.Concat(entry.Name.ToString().Take(48).Select(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' ? c : '_'))}-{number}",
                _ => PublishedMarker.MarkerOf(entry.Id),
            }
        );
    }
}
