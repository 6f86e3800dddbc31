namespace PtsLdap.Protection.Recovery;

/// <summary>
/// Works out how to make lost changes again in today's cell. It does no I/O, so it is also the dry run.
/// </summary>
/// <remarks>What has been changed since the loss stays as it is, so a replay can be repeated.</remarks>
public sealed class Replay
{
    private const string ChangedSince = "It has been changed since.";

    private readonly Policy _policy;
    private readonly bool _removalsOnly;
    private readonly List<Decision> _decisions = [];
    private readonly List<ReplayStep> _steps = [];
    private readonly HashSet<Membership> _membershipsChangedSince = [];
    private readonly HashSet<Membership> _expiredSince = [];
    private readonly HashSet<EntryId> _deletedSince = [];
    private Cell _cell;

    /// <param name="since">The changes of members and the deletions that were made after the loss.</param>
    /// <param name="removalsOnly">Whether to replay only what takes rights away.</param>
    public Replay(Cell cell, Policy policy, IEnumerable<LostChange> lost, IEnumerable<Change> since, bool removalsOnly)
    {
        _cell = cell;
        _policy = policy;
        _removalsOnly = removalsOnly;
        foreach (var change in since)
        {
            NoteChangeSince(change);
        }

        Run(new NetEffect(lost));
    }

    /// <summary>The accepted commands, each decided on the result of the one before.</summary>
    public IReadOnlyList<Decision> Decisions => _decisions;

    public IReadOnlyList<ReplayStep> Steps => [.. _steps.OrderBy(step => step.Seq)];

    private void NoteChangeSince(Change change)
    {
        // An expiry is nobody's decision. The membership may have been extended by a change that was lost.
        if (change is MemberRemoved { HasExpired: true } expiry)
        {
            _expiredSince.Add(new Membership(expiry.Group.Id, expiry.Member.Id));
        }
        else if (change is MembershipChange(var group, var member))
        {
            _membershipsChangedSince.Add(new Membership(group.Id, member.Id));
        }
        else if (change is MembershipEndChanged end)
        {
            _membershipsChangedSince.Add(new Membership(end.Group.Id, end.Member.Id));
        }
        else if (change is EntryDeleted(var entry))
        {
            _deletedSince.Add(entry.Id);
        }
    }

    private void Run(NetEffect effect)
    {
        _steps.AddRange(effect.Memberships.Where(one => !one.IsMember).Select(RedoMembership));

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

        _steps.AddRange(effect.Memberships.Where(one => one.IsMember).Select(RedoMembership));
    }

    private ReplayStep RedoEntry(TrackedEntry lost)
    {
        var step = new ReplayStep(lost.Seq.GetValueOrDefault(), ReplayWords.Of(lost), ReplayOutcome.AlreadyDone);
        var now = lost.FindIn(_cell);
        if (lost.After is not { } after)
        {
            return now is null ? step : RedoDeletion(step, now);
        }

        if (_removalsOnly)
        {
            return RedoNarrowingOfFlags(step, now, lost);
        }

        if (now is null && (lost.Before is not null || _deletedSince.Contains(after.Id)))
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
        if (now.Name == FormerHolder.NameFor(now.Id))
        {
            before = before with { Name = now.Name };
        }

        return Try(step, new RedoUpdate(now.Id, before, after));
    }

    private ReplayStep RedoDeletion(ReplayStep step, Entry entry)
    {
        var isStillFollowed = entry is { Id.IsGroup: true, Link: { Departed: null } };
        return isStillFollowed
            ? step with
            {
                Outcome = ReplayOutcome.LeftToSync,
            }
            : Try(step, new DeleteEntry(entry.Id));
    }

    private ReplayStep RedoNarrowingOfFlags(ReplayStep step, Entry? now, TrackedEntry effect)
    {
        var notARemoval = step with { Outcome = ReplayOutcome.NotARemoval };
        if (now is null || effect is not { Before: { } before, After: { } after } || before.Flags == after.Flags)
        {
            return notARemoval;
        }

        var present = _policy.FlagsOf(now);
        var wanted = _policy.FlagsOf(after);
        var onlyNarrows = Enum.GetValues<Right>().All(right => wanted.AudienceOf(right) <= present.AudienceOf(right));
        var narrowed = onlyNarrows ? wanted : new PrivacyFlags((byte)(wanted.Bits & present.Bits));
        if (narrowed == present)
        {
            return onlyNarrows ? step : notARemoval;
        }

        var narrowing = step with { Change = $"set the flags of {now.Name} to {narrowed}" };
        return Try(narrowing, new RedoUpdate(now.Id, now, now with { Flags = narrowed }));
    }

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

        if (group?.Link is not null)
        {
            return step with { Outcome = ReplayOutcome.LeftToSync };
        }

        if (effect.IsMember && _removalsOnly)
        {
            return step with { Outcome = ReplayOutcome.NotARemoval };
        }

        if (group is null || member is null)
        {
            return Conflict(step, "The group or the member is gone, or another entry now has its id.");
        }

        // A change of the end gives no membership, unless that has expired only because the change was lost.
        var membership = new Membership(group.Id, member.Id);
        var lacksMembership = effect.OnlyChangesEnd && !_expiredSince.Contains(membership);
        if (_membershipsChangedSince.Contains(membership) || lacksMembership)
        {
            return Conflict(step, ChangedSince);
        }

        var addition = new AddMember(group.Id, member.Id) { Until = effect.Until };
        return Try(step, effect.IsMember ? addition : new RemoveMember(group.Id, member.Id));
    }

    private ReplayStep RedoEnd(ReplayStep step, Membership membership, MembershipEffect effect)
    {
        var present = _cell.Ends.Find(membership.Group, membership.Member);
        if (present == effect.Until)
        {
            return step;
        }

        if (!effect.OnlyChangesEnd || present != effect.UntilBefore || _membershipsChangedSince.Contains(membership))
        {
            return Conflict(step, ChangedSince);
        }

        if (_removalsOnly && !SetMembershipEnd.IsSooner(effect.Until, than: present))
        {
            return step with { Outcome = ReplayOutcome.NotARemoval };
        }

        return Try(step, new SetMembershipEnd(membership.Group, membership.Member, effect.Until));
    }

    private static ReplayStep Conflict(ReplayStep step, string reason) =>
        step with
        {
            Outcome = ReplayOutcome.Conflict,
            Reason = reason,
        };

    private ReplayStep Try(ReplayStep step, Command command)
    {
        var answer = command.Decide(_cell, _policy, Caller.Superuser);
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
