namespace PtsLdap.Sync.Following.Planning;

/// <summary>Plans the members of the followed groups, once their entries are right. It does no I/O.</summary>
internal sealed class MemberPlanner
{
    // One command for many members costs far less than one for each, and this many do not hold other commands up.
    private const int MembersPerCommand = 250;

    private readonly PlanningRun _run;
    private readonly EntryIndex _index;
    private readonly Cell _cell;
    private readonly AdministratorGuard _guard;
    private readonly DirectoryMembers _directory;
    private readonly List<Membership> _additions = [];
    private readonly HashSet<EntryId> _refusedGroups = [];

    // These follow from a departure, which has passed the safeguards already, or from a contest, which never waits.
    private readonly List<Membership> _immediateRemovals = [];
    private readonly List<Membership> _safeguardedRemovals = [];

    public MemberPlanner(PlanningRun run, EntryIndex index)
    {
        _run = run;
        _index = index;
        _cell = index.Cell;
        _guard = new AdministratorGuard(index, run.Policy, run.Settings);
        _directory = new DirectoryMembers(run, _cell);
    }

    public List<PlannedCommand> Plan()
    {
        foreach (var member in _index.Entries.Where(entry => !AwaitsDeparture(entry)))
        {
            var wanted = _directory.GroupsOf(member);
            PlanRemovals(member, wanted);
            if (_run.MayGrant)
            {
                PlanAdditions(member, wanted);
            }
        }

        var passed = _run.Removals.Pass(RemovalKind.Member, InOrder(_safeguardedRemovals), RemovalLine, count =>
            _run.Safeguards.HoldReasonForMembers(count, CountFollowedMemberships)
        );

        var removals = InBatches([.. _immediateRemovals, .. passed]).SelectMany(RemovalCommands);
        var additions = InBatches(_additions).Select(AdditionCommand);
        return [.. removals, .. additions];
    }

    private int CountFollowedMemberships() =>
        _cell.Entries.Where(entry => entry.IsFollowedGroup).Sum(group => _cell.MembersOf(group.Id).Count);

    private void PlanRemovals(Entry member, HashSet<EntryId> wanted)
    {
        // Most entries leave no group, and never need this.
        HashSet<EntryId>? keeping = null;
        var unwanted = _cell.GroupsOf(member.Id).Where(id => !wanted.Contains(id)).Select(_cell.Find).OfType<Entry>();
        foreach (var group in unwanted.Where(IsDecidedByDirectory))
        {
            var membership = new Membership(group.Id, member.Id);
            keeping ??= _directory.GroupsKeeping(member);
            if (!_run.IsActiveOrReturning(group))
            {
                _immediateRemovals.Add(membership);
            }
            else if (_run.IsActiveOrReturning(member))
            {
                if (!keeping.Contains(group.Id))
                {
                    var removals = IsAlsoInsideByOtherGroup(member, group) ? _immediateRemovals : _safeguardedRemovals;
                    removals.Add(membership);
                }
            }
            else if (!IsKeptForReturn(member, group, keeping))
            {
                _immediateRemovals.Add(membership);
            }
        }
    }

    private bool IsDecidedByDirectory(Entry group) =>
        group.IsFollowedGroup && _index.IsOfFollowedKind(group) && !AwaitsDeparture(group);

    /// <summary>One edit of deep nesting ends many such memberships, so a safeguard does not count them.</summary>
    private bool IsAlsoInsideByOtherGroup(Entry member, Entry group) =>
        member.Id.IsGroup && _cell.GroupsOf(member.Id).Any(_cell.MembersOf(group.Id).Contains);

    /// <summary>
    /// Whether an entry is still active only because its departure was held or refused. It keeps its memberships, since
    /// leaving a group that has negative rights would give it access.
    /// </summary>
    private bool AwaitsDeparture(Entry entry) =>
        entry.Link is { } link
        && UserStates.Of(link) == UserState.Active
        && _run.Mirror.Find(entry.Kind(), link.Uuid) is not { IsWanted: true };

    /// <summary>
    /// A suspended user gets nothing from a group. So they stay where a return could not put them back: in a group that
    /// lists them by an alias, or that may gain no members.
    /// </summary>
    private bool IsKeptForReturn(Entry member, Entry group, HashSet<EntryId> keeping)
    {
        if (!UserStates.IsSuspended(member, _run.Policy))
        {
            return false;
        }

        var isClosed = _guard.CheckAddingMembers(group) is not null;
        return keeping.Contains(group.Id) || (isClosed && _directory.GroupsListing(member).Contains(group.Id));
    }

    private void PlanAdditions(Entry member, HashSet<EntryId> wanted)
    {
        var current = _cell.GroupsOf(member.Id);
        foreach (var group in wanted.Where(id => !current.Contains(id)).Select(_cell.Find).OfType<Entry>())
        {
            // This would carry a group past an inner one that may gain no members.
            var isShortcut = member.Id.IsGroup && !_directory.NearestGroupsOf(member).Contains(group.Id);
            if (isShortcut && _guard.ControlsSystemGroup(group))
            {
                continue;
            }

            if (_guard.CheckAddingMembers(group) is not { } refusal)
            {
                _additions.Add(new Membership(group.Id, member.Id));
            }
            else if (_refusedGroups.Add(group.Id))
            {
                _run.ReportConflict(group.Name.ToString(), group.Link?.Dn, refusal.Reason);
            }
        }
    }

    private List<Membership> InOrder(List<Membership> memberships) =>
        [
            .. memberships
                .OrderBy(one => _cell.Find(one.Group)?.Serial)
                .ThenBy(one => one.Group)
                .ThenBy(one => one.Member),
        ];

    /// <summary>Each batch is about one group.</summary>
    private IEnumerable<Membership[]> InBatches(List<Membership> memberships) =>
        InOrder(memberships)
            .GroupBy(membership => membership.Group)
            .SelectMany(ofGroup => ofGroup.Chunk(MembersPerCommand));

    private IEnumerable<PlannedCommand> RemovalCommands(Membership[] batch) =>
        batch.GroupBy(ReasonForRemoval).Select(alike => RemovalCommand([.. alike], reason: alike.Key));

    private string ReasonForRemoval(Membership one)
    {
        var areActive = IsActive(one.Group) && IsActive(one.Member);
        return areActive
            ? "the directory no longer counts it as a member"
            : "the member or the group has departed, or is contested";

        bool IsActive(EntryId id) => _cell.Find(id) is { } entry && _run.IsActiveOrReturning(entry);
    }

    private PlannedCommand RemovalCommand(Membership[] batch, string reason)
    {
        var command = new Together([.. batch.Select(one => new RemoveMember(one.Group, one.Member))]);
        var counts = new RunCounts(MembersRemoved: batch.Length);
        return new PlannedCommand(
            command,
            NameOf(batch[0].Group),
            counts,
            batch.Select(RemovalLine),
            DnOf(batch[0].Group),
            reason
        );
    }

    private PlannedCommand AdditionCommand(Membership[] batch)
    {
        var command = new Together([.. batch.Select(one => new AddMember(one.Group, one.Member))]);
        var counts = new RunCounts(MembersAdded: batch.Length);
        return new PlannedCommand(
            command,
            NameOf(batch[0].Group),
            counts,
            batch.Select(AdditionLine),
            DnOf(batch[0].Group),
            "the directory counts it as a member"
        );
    }

    private string RemovalLine(Membership one) => $"- group {NameOf(one.Group)}  member: {NameOf(one.Member)}";

    private string AdditionLine(Membership one) => $"+ group {NameOf(one.Group)}  member: {NameOf(one.Member)}";

    private string? DnOf(EntryId group) => _cell.Find(group)?.Link?.Dn;

    private string NameOf(EntryId id) => $"{_cell.Find(id)?.Name}";
}
