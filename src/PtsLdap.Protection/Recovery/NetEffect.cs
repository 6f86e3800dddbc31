namespace PtsLdap.Protection.Recovery;

/// <summary>What some changes did to one membership, taken together.</summary>
internal sealed record MembershipEffect(
    long Seq,
    TrackedEntry Group,
    TrackedEntry Member,
    bool WasMember,
    bool IsMember
)
{
    public DateTime? UntilBefore { get; init; }

    public DateTime? Until { get; init; }

    public bool OnlyChangesEnd => WasMember && IsMember;
}

/// <summary>
/// Sums lost changes up. A replay aims at their result, and does not repeat each step, so a right that was given and
/// taken away again is never given, not even for a moment.
/// </summary>
internal sealed class NetEffect
{
    private readonly Dictionary<EntryId, TrackedEntry> _lastHolders = [];
    private readonly Dictionary<int, TrackedEntry> _changedBySerial = [];
    private readonly Dictionary<(TrackedEntry Group, TrackedEntry Member), MembershipEffect> _memberships = [];

    public NetEffect(IEnumerable<LostChange> lost)
    {
        foreach (var (seq, change) in lost)
        {
            switch (change)
            {
                case EntryCreated(var entry):
                    AddEntry(seq, before: null, entry);
                    break;
                case EntryDeleted(var entry):
                    AddEntry(seq, entry, after: null);
                    break;
                case EntryUpdated(var before, var after):
                    AddEntry(seq, before, after);
                    break;
                case MemberAdded added:
                    AddMembership(
                        EffectOn(seq, added.Group, added.Member) with
                        {
                            WasMember = false,
                            Until = added.Until,
                        }
                    );
                    break;
                case MemberRemoved removed:
                    AddMembership(
                        EffectOn(seq, removed.Group, removed.Member) with
                        {
                            IsMember = false,
                            UntilBefore = removed.Until,
                        }
                    );
                    break;
                case MembershipEndChanged(var group, var member, var before, var after):
                    AddMembership(EffectOn(seq, group, member) with { UntilBefore = before, Until = after });
                    break;
            }
        }
    }

    public IEnumerable<TrackedEntry> Entries =>
        _changedBySerial.Values.Where(entry => entry.Before != entry.After || entry.OwnerBefore != entry.OwnerAfter);

    /// <summary>A change of id ends each membership and begins it again, which is no change.</summary>
    public IEnumerable<MembershipEffect> Memberships =>
        _memberships.Values.Where(effect => !effect.OnlyChangesEnd || effect.UntilBefore != effect.Until);

    private TrackedEntry HolderOf(EntryRef entry)
    {
        if (!_lastHolders.TryGetValue(entry.Id, out var holder))
        {
            holder = new TrackedEntry(entry.Id);
            _lastHolders[entry.Id] = holder;
        }

        if (!entry.Name.IsEmpty)
        {
            holder.LastName = entry.Name;
        }

        return holder;
    }

    private TrackedEntry? OwnerOf(Entry? entry) =>
        entry is null || entry.Owner == EntryId.None ? null : HolderOf(new EntryRef(entry.Owner, Name: default));

    private void AddEntry(long seq, Entry? before, Entry? after)
    {
        var entry = before ?? after!;
        if (!_changedBySerial.TryGetValue(entry.Serial, out var tracked))
        {
            tracked = before is null ? new TrackedEntry(entry.Id) : HolderOf(entry.Ref);
            tracked.Before = before;
            tracked.OwnerBefore = OwnerOf(before);
            _changedBySerial[entry.Serial] = tracked;
        }

        if (after is not null)
        {
            _lastHolders[after.Id] = tracked;
        }

        tracked.Seq = seq;
        tracked.LastName = (after ?? entry).Name;
        tracked.After = after;
        tracked.OwnerAfter = OwnerOf(after);
    }

    private MembershipEffect EffectOn(long seq, EntryRef group, EntryRef member) =>
        new(seq, HolderOf(group), HolderOf(member), WasMember: true, IsMember: true);

    private void AddMembership(MembershipEffect latest)
    {
        var key = (latest.Group, latest.Member);
        var first = _memberships.GetValueOrDefault(key, latest);
        _memberships[key] = latest with { WasMember = first.WasMember, UntilBefore = first.UntilBefore };
    }
}
