namespace PtsLdap.Protection.Snapshots;

/// <summary>The time, in UTC, from which a direct membership no longer holds.</summary>
public readonly record struct MembershipEnd(EntryId Group, EntryId Member, DateTime Until);

/// <summary>The ends of the memberships that have one. Immutable.</summary>
public sealed class MembershipEnds
{
    private static readonly Comparer<MembershipEnd> SoonestFirst = Comparer<MembershipEnd>.Create(
        (a, b) => (a.Until, a.Group, a.Member).CompareTo((b.Until, b.Group, b.Member))
    );

    private readonly ImmutableDictionary<Membership, DateTime> _byMembership;
    private readonly ImmutableSortedSet<MembershipEnd> _byTime;

    private MembershipEnds(
        ImmutableDictionary<Membership, DateTime> byMembership,
        ImmutableSortedSet<MembershipEnd> byTime
    )
    {
        _byMembership = byMembership;
        _byTime = byTime;
        Next = byTime.IsEmpty ? null : byTime.Min.Until;
    }

    public static MembershipEnds None { get; } = Of([]);

    public int Count => _byTime.Count;

    /// <summary>The soonest end, or null if there is none.</summary>
    public DateTime? Next { get; }

    /// <summary>Every end, the soonest first.</summary>
    public IEnumerable<MembershipEnd> All => _byTime;

    /// <summary>Null if the membership has no end, or does not exist.</summary>
    public DateTime? Find(EntryId group, EntryId member) =>
        _byMembership.TryGetValue(new Membership(group, member), out var until) ? until : null;

    internal static MembershipEnds Of(IEnumerable<MembershipEnd> ends)
    {
        var byTime = ends.ToImmutableSortedSet(SoonestFirst);
        var byMembership = byTime.ToImmutableDictionary(end => new Membership(end.Group, end.Member), end => end.Until);
        return new MembershipEnds(byMembership, byTime);
    }

    internal IEnumerable<MembershipEnd> DueAt(DateTime now) => _byTime.TakeWhile(end => end.Until <= now);

    internal MembershipEnds With(Membership membership, DateTime? until)
    {
        var (group, member) = membership;
        var before = Find(group, member);
        if (before == until)
        {
            return this;
        }

        var byTime = before is null ? _byTime : _byTime.Remove(new MembershipEnd(group, member, before.Value));
        if (until is not { } end)
        {
            return new MembershipEnds(_byMembership.Remove(membership), byTime);
        }

        return new MembershipEnds(
            _byMembership.SetItem(membership, end),
            byTime.Add(new MembershipEnd(group, member, end))
        );
    }
}
