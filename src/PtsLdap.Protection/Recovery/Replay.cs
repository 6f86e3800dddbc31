namespace PtsLdap.Protection.Recovery;

/// <summary>
/// Works out how to make lost changes again in today's cell. It does no I/O, so it is also the dry run.
/// </summary>
/// <remarks>What has been changed since the loss stays as it is, so a replay can be repeated.</remarks>
public sealed class Replay
{
    private const string ChangedSince = "It has been changed since.";
    private const string MayBeUndone = "Later rows are unknown, and may have undone it.";

    private readonly Policy _policy;
    private readonly bool _removalsOnly;
    private readonly long _unknownThrough;
    private readonly List<Decision> _decisions = [];
    private readonly List<ReplayStep> _steps = [];
    private readonly Dictionary<Membership, int> _membershipsChangedSince = [];
    private readonly HashSet<Membership> _expiredSince = [];
    private readonly Dictionary<EntryId, (int Order, int Serial)> _deletedSince = [];
    private Cell _cell;

    /// <param name="since">The changes of members and the deletions that were made after the loss.</param>
    /// <param name="removalsOnly">Whether to replay only what takes rights away.</param>
    /// <param name="unknownThrough">The last lost row that is known to be missing. No change before it gives a right.</param>
    public Replay(
        Cell cell,
        Policy policy,
        IEnumerable<LostChange> lost,
        IEnumerable<Change> since,
        bool removalsOnly,
        long unknownThrough = 0
    )
    {
        _unknownThrough = unknownThrough;
        _cell = cell;
        _policy = policy;
        _removalsOnly = removalsOnly;
        foreach (var (order, change) in since.Index())
        {
            NoteChangeSince(order, change);
        }

        var changes = lost.ToList();
        Run(new NetEffect(changes), [.. changes.Where(change => change.IsPartOfDeletion).Select(change => change.Seq)]);
    }

    /// <summary>The cell after the decisions.</summary>
    public Cell After => _cell;

    /// <summary>The accepted commands, each decided on the result of the one before.</summary>
    public IReadOnlyList<Decision> Decisions => _decisions;

    public IReadOnlyList<ReplayStep> Steps => [.. _steps.OrderBy(step => step.Seq)];

    private void NoteChangeSince(int order, Change change)
    {
        // An expiry is nobody's decision. The membership may have been extended by a change that was lost.
        if (change is MemberRemoved { HasExpired: true } expiry)
        {
            _expiredSince.Add(new Membership(expiry.Group.Id, expiry.Member.Id));
        }
        else if (change is MembershipChange(var group, var member))
        {
            _membershipsChangedSince[new Membership(group.Id, member.Id)] = order;
        }
        else if (change is MembershipEndChanged end)
        {
            _membershipsChangedSince[new Membership(end.Group.Id, end.Member.Id)] = order;
        }
        else if (change is EntryDeleted(var entry))
        {
            _deletedSince[entry.Id] = (order, entry.Serial);
        }
    }

    /// <summary>What was done before one of the ids was deleted concerns an earlier holder of that id.</summary>
    private bool IsChangedSince(Membership membership)
    {
        var groupDeleted = _deletedSince.GetValueOrDefault(membership.Group).Order;
        var memberDeleted = _deletedSince.GetValueOrDefault(membership.Member).Order;
        return _membershipsChangedSince.TryGetValue(membership, out var changed)
            && changed >= Math.Max(groupDeleted, memberDeleted);
    }

    private void Run(NetEffect effect, HashSet<long> rowsOfDeletions)
    {
        // A group's deletion removes its own members, or a restore of the group would not bring them back.
        var comesFirst = effect.Memberships.ToLookup(one => !one.IsMember && !rowsOfDeletions.Contains(one.Seq));
        _steps.AddRange(comesFirst[true].Select(RedoMembership));

        // An entry may need a name that another gives up, or an owner that is yet to be created.
        var waiting = effect.Entries.OrderBy(entry => entry.After is not null).ThenBy(entry => entry.Seq).ToList();
        var latest = new Dictionary<TrackedEntry, ReplayStep>();
        int decisionsBefore;
        do
        {
            decisionsBefore = _decisions.Count;
            waiting.ForEach(entry => latest[entry] = RedoEntry(entry));
            waiting.RemoveAll(entry => latest[entry].Outcome != ReplayOutcome.Conflict);
        } while (waiting.Count > 0 && _decisions.Count > decisionsBefore);
        _steps.AddRange(latest.Values);

        _steps.AddRange(comesFirst[false].OrderBy(one => one.IsMember).Select(RedoMembership));
    }

    private ReplayStep RedoEntry(TrackedEntry lost)
    {
        var step = new ReplayStep(lost.Seq.GetValueOrDefault(), ReplayWords.Of(lost), ReplayOutcome.AlreadyDone);
        var now = lost.FindIn(_cell);
        if (lost.After is not { } after)
        {
            return now is null ? step : RedoDeletion(step, now);
        }

        if (_removalsOnly || IsInDoubt(step))
        {
            return RedoNarrowing(step, now, lost);
        }

        // An earlier holder of the id has a lower serial, and its deletion says nothing of this entry.
        var isDeletedSince = _deletedSince.TryGetValue(after.Id, out var deleted) && deleted.Serial >= after.Serial;
        if (now is null && (lost.Before is not null || isDeletedSince))
        {
            return Conflict(step, "It has been deleted since.");
        }

        if (now is null)
        {
            // A group begins as an orphan, because its owner may be lost too.
            step = Try(step, new RecreateEntry(after.Id.IsGroup ? after with { Owner = EntryId.None } : after));
            now = lost.FindIn(_cell);
        }

        return now is null ? step : RedoFields(step, now, lost);
    }

    private ReplayStep RedoDeletion(ReplayStep step, Entry now)
    {
        var isRestoredSince = _deletedSince.TryGetValue(now.Id, out var deleted) && deleted.Serial == now.Serial;
        return isRestoredSince
            ? Conflict(step, "It has been restored since.")
            : Try(step, new DeleteEntry(now.Id), Caller.Sync);
    }

    private ReplayStep RedoFields(ReplayStep step, Entry now, TrackedEntry lost)
    {
        var newOwner = lost.OwnerAfter is null ? null : FindToGrant(lost.OwnerAfter);
        if (newOwner is null && lost.OwnerAfter is not null && lost.OwnerAfter != lost.OwnerBefore)
        {
            return Conflict(step, "Its owner is gone, or another entry now has the owner's id.");
        }

        var oldOwner = lost.OwnerBefore?.FindIn(_cell)?.Id ?? EntryId.None;
        var before = (lost.Before ?? lost.After!) with { Owner = oldOwner };
        var changedOwner = newOwner?.Id ?? EntryId.None;
        var after = lost.After! with { Owner = lost.OwnerAfter == lost.OwnerBefore ? oldOwner : changedOwner };
        // What a replay of the removals has made of the entry is no newer change.
        var hasNarrowedFlags = before.Flags != after.Flags && now.Flags == Narrowing.FlagsOf(before, after, _policy);
        before = before with
        {
            Name = now.Name == FormerHolder.NameFor(now.Id) ? now.Name : before.Name,
            Owner = now.Owner == EntryId.None && before.Owner != after.Owner ? now.Owner : before.Owner,
            Flags = hasNarrowedFlags ? now.Flags : before.Flags,
        };

        return Try(step, new RedoUpdate(now.Id, before, after));
    }

    private ReplayStep RedoNarrowing(ReplayStep step, Entry? now, TrackedEntry lost)
    {
        if (now is null)
        {
            return LeaveOutGrant(step);
        }

        var narrowed = Narrowing.Of(now, lost, _cell, _policy, isLatest: !IsInDoubt(step));
        if (narrowed == now)
        {
            return now == lost.After ? step : LeaveOutGrant(step);
        }

        var narrowing = step with
        {
            Change = ReplayWords.Of(new TrackedEntry(now.Id) { Before = now, After = narrowed }),
        };
        return Try(narrowing, new RedoUpdate(now.Id, now, narrowed));
    }

    private bool IsInDoubt(ReplayStep step) => step.Seq < _unknownThrough;

    private ReplayStep LeaveOutGrant(ReplayStep step) =>
        _removalsOnly ? step with { Outcome = ReplayOutcome.NotARemoval } : Conflict(step, MayBeUndone);

    private ReplayStep RedoMembership(MembershipEffect effect)
    {
        var step = new ReplayStep(effect.Seq, ReplayWords.Of(effect), ReplayOutcome.AlreadyDone);
        var group = effect.IsMember ? FindToGrant(effect.Group) : effect.Group.FindIn(_cell);
        var member = effect.IsMember ? FindToGrant(effect.Member) : effect.Member.FindIn(_cell);
        var isMember = group is not null && member is not null && _cell.MembersOf(group.Id).Contains(member.Id);
        if (isMember && effect.IsMember)
        {
            return RedoEnd(step, new Membership(group!.Id, member!.Id), effect);
        }

        if (isMember == effect.IsMember)
        {
            return step;
        }

        // A removal is not left to the directory. That may be away, or the group may have been unlinked in the lost time.
        var isDecidedSince =
            group is not null && member is not null && IsChangedSince(new Membership(group.Id, member.Id));
        if (group?.Link is not null && (effect.IsMember || isDecidedSince))
        {
            return step with { Outcome = ReplayOutcome.LeftToSync };
        }

        if (effect.IsMember && (_removalsOnly || IsInDoubt(step)))
        {
            return LeaveOutGrant(step);
        }

        if (group is null || member is null)
        {
            return Conflict(step, "The group or the member is gone, or another entry now has its id.");
        }

        // A change of the end gives no membership, unless that has expired only because the change was lost.
        var membership = new Membership(group.Id, member.Id);
        var lacksMembership = effect.OnlyChangesEnd && !_expiredSince.Contains(membership);
        if (isDecidedSince || lacksMembership)
        {
            return Conflict(step, ChangedSince);
        }

        return effect.IsMember
            ? Try(step, new AddMember(group.Id, member.Id) { Until = effect.Until })
            : Try(step, new RemoveMember(group.Id, member.Id), Caller.Sync);
    }

    private ReplayStep RedoEnd(ReplayStep step, Membership membership, MembershipEffect effect)
    {
        var present = _cell.Ends.Find(membership.Group, membership.Member);
        if (present == effect.Until)
        {
            return step;
        }

        if (!effect.OnlyChangesEnd || present != effect.UntilBefore || IsChangedSince(membership))
        {
            return Conflict(step, ChangedSince);
        }

        if ((_removalsOnly || IsInDoubt(step)) && !SetMembershipEnd.IsSooner(effect.Until, than: present))
        {
            return LeaveOutGrant(step);
        }

        return Try(step, new SetMembershipEnd(membership.Group, membership.Member, effect.Until));
    }

    private static ReplayStep Conflict(ReplayStep step, string reason) =>
        step with
        {
            Outcome = ReplayOutcome.Conflict,
            Reason = reason,
        };

    /// <param name="caller">Only the sync may change a followed group.</param>
    private ReplayStep Try(ReplayStep step, Command command, Caller? caller = null)
    {
        var answer = command.Decide(_cell, _policy, caller ?? Caller.Superuser);
        if (answer.IsRefused(out var refusal))
        {
            return Conflict(step, refusal.Reason);
        }

        if (answer.Value.Changes.Count == 0)
        {
            return step;
        }

        _decisions.Add(answer.Value);
        _cell = answer.Value.After;
        return step with { Outcome = ReplayOutcome.Replayed };
    }

    /// <summary>An entry that no lost change describes is known only by its id, so it must have its name too.</summary>
    private Entry? FindToGrant(TrackedEntry lost)
    {
        var entry = lost.FindIn(_cell);
        var isKnownByIdAlone = lost.Seq is null && !lost.LastName.IsEmpty;
        return isKnownByIdAlone && entry?.Name != lost.LastName ? null : entry;
    }
}
