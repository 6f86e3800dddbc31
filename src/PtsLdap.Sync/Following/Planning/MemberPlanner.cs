namespace PtsLdap.Sync.Following;

/// <summary>Plans the members of the followed groups, once their entries are right. It does no I/O.</summary>
internal sealed class MemberPlanner
{
    // One command for many members costs far less than one for each, and this many do not hold other commands up.
    private const int MembersPerCommand = 250;

    private readonly PlanningRun _run;
    private readonly Cell _cell;
    private readonly AdministratorGuard _guard;
    private readonly DirectoryMembers _directory;
    private readonly List<Membership> _additions = [];

    // These follow from a departure, which has passed the safeguards already, or from a contest, which never waits.
    private readonly List<Membership> _immediateRemovals = [];
    private readonly List<Membership> _safeguardedRemovals = [];

    private MemberPlanner(PlanningRun run, Cell cell)
    {
        _run = run;
        _cell = cell;
        _guard = new AdministratorGuard(cell, run.Policy, run.Settings);
        _directory = new DirectoryMembers(cell, run.Policy, run.Mirror, run.Settings);
    }

    public static List<PlannedCommand> Plan(PlanningRun run, Cell cell) =>
        run.Settings.Groups is null ? [] : new MemberPlanner(run, cell).Plan();

    private List<PlannedCommand> Plan()
    {
        var groups = _cell.Entries.Where(entry => entry.Id.IsGroup && entry.Link is not null).ToList();
        foreach (var group in groups.Where(group => !_run.HeldDepartures.Contains(group.Id)))
        {
            var wanted = _directory.MembersNamedBy(_directory.ValuesOf(group.Id), group.Id);
            PlanRemovals(group, wanted);
            if (_run.MayGrant)
            {
                PlanAdditions(group, wanted);
            }
        }

        var total = groups.Sum(group => _cell.MembersOf(group.Id).Count);
        var passed = _run.Removals.Pass(RemovalKind.Member, _safeguardedRemovals, RemovalLine, count =>
            _run.Safeguards.HoldReasonForMembers(count, total)
        );
        var removals = InBatches([.. _immediateRemovals, .. passed]).Select(RemovalCommand);
        var additions = InBatches(_additions).Select(AdditionCommand);
        return [.. removals, .. additions];
    }

    private void PlanRemovals(Entry group, HashSet<EntryId> wanted)
    {
        // Most groups lose nobody, and never need this.
        var listed = new Lazy<HashSet<LdapValue>>(
            () => [.. _directory.ValuesWithAliasesOf(group.Id)],
            isThreadSafe: false
        );
        var unwanted = _cell.MembersOf(group.Id).Where(id => !wanted.Contains(id) && !_run.HeldDepartures.Contains(id));
        foreach (var member in unwanted.Select(_cell.Find).OfType<Entry>())
        {
            var groupIsDeparted = group.Link?.Departed is not null;
            var memberIsInactive = UserStates.Of(member) != UserState.Active;
            if (groupIsDeparted || memberIsInactive)
            {
                _immediateRemovals.Add(new Membership(group.Id, member.Id));
            }
            else if (!IsStillListed(member, listed.Value))
            {
                _safeguardedRemovals.Add(new Membership(group.Id, member.Id));
            }
        }
    }

    /// <summary>
    /// Whether a group lists a member by a former DN or login, or through an inner group's former DN.
    /// </summary>
    private bool IsStillListed(Entry member, HashSet<LdapValue> listed) =>
        Aliases.Of(member).Any(listed.Contains) || _directory.IsUserAmong(member, listed);

    private void PlanAdditions(Entry group, HashSet<EntryId> wanted)
    {
        var members = _cell.MembersOf(group.Id);
        var missing = wanted.Where(id => !members.Contains(id)).Order().ToList();
        if (missing.Count == 0)
        {
            return;
        }

        if (_guard.CheckAddingMembers(group) is { } refusal)
        {
            _run.ReportConflict(group.Name.ToString(), group.Link?.Dn, refusal.Reason);
            return;
        }

        _additions.AddRange(missing.Select(id => new Membership(group.Id, id)));
    }

    /// <summary>Each batch is about one group.</summary>
    private static IEnumerable<Membership[]> InBatches(List<Membership> memberships) =>
        memberships.GroupBy(membership => membership.Group).SelectMany(ofGroup => ofGroup.Chunk(MembersPerCommand));

    private PlannedCommand RemovalCommand(Membership[] batch)
    {
        var command = new Together([.. batch.Select(one => new RemoveMember(one.Group, one.Member))]);
        var counts = new RunCounts(MembersRemoved: batch.Length);
        return new PlannedCommand(command, NameOf(batch[0].Group), counts, batch.Select(RemovalLine));
    }

    private PlannedCommand AdditionCommand(Membership[] batch)
    {
        var command = new Together([.. batch.Select(one => new AddMember(one.Group, one.Member))]);
        var counts = new RunCounts(MembersAdded: batch.Length);
        return new PlannedCommand(command, NameOf(batch[0].Group), counts, batch.Select(AdditionLine));
    }

    private string RemovalLine(Membership one) => $"- group {NameOf(one.Group)}  member: {NameOf(one.Member)}";

    private string AdditionLine(Membership one) => $"+ group {NameOf(one.Group)}  member: {NameOf(one.Member)}";

    private string NameOf(EntryId id) => $"{_cell.Find(id)?.Name}";
}
