namespace PtsLdap.Sync.Following;

/// <summary>Decides the members of the followed groups, once their entries are right. It does no I/O.</summary>
internal sealed class MemberPlanner
{
    // One command for many members costs far less than one for each, and is still small enough not to hold others up.
    private const int MembersPerCommand = 250;

    private readonly Cell _cell;
    private readonly Policy _policy;
    private readonly Dictionary<EntryId, Source> _rosters = [];
    private readonly Dictionary<LdapValue, EntryId> _named = [];
    private readonly List<Entry> _groups = [];

    private MemberPlanner(Cell cell, Policy policy, Mirror mirror)
    {
        (_cell, _policy) = (cell, policy);
        foreach (var entry in cell.Entries.Where(entry => entry.Link is not null))
        {
            if (entry.Id.IsGroup)
            {
                _groups.Add(entry);
            }

            if (
                entry.Link is not { Departed: null, Contested: false } link
                || mirror.Sources.GetValueOrDefault(link.Uuid) is not { IsDisabled: false } source
            )
            {
                continue;
            }

            _named[source.Dn] = entry.Id;
            if (entry.Id.IsGroup)
            {
                _rosters[entry.Id] = source;
            }
            // A login counts only for the user who has it as an AFS name: anyone might write it into a second entry.
            else if (
                AfsNames.LoginValue(entry.Name.ToString()) is var login
                && source.Names.Any(name => AfsNames.LoginValue(name) == login)
            )
            {
                _named[login] = entry.Id;
            }
        }
    }

    public static List<Act> Plan(
        Cell cell,
        Policy policy,
        Mirror mirror,
        FollowSettings settings,
        SafeguardSettings safeguards,
        Agenda agenda
    ) =>
        settings.Groups is null
            ? []
            : new MemberPlanner(cell, policy, mirror).Plan(new Guard(cell, settings), safeguards, agenda);

    private List<Act> Plan(Guard guard, SafeguardSettings safeguards, Agenda agenda)
    {
        var (additions, certain, doubtful) = (new List<Membership>(), new List<Membership>(), new List<Membership>());
        foreach (var group in _groups.Where(group => !agenda.Spared.Contains(group.Id)))
        {
            var (now, values) = (_cell.MembersOf(group.Id), ValuesOf(group.Id));
            var wanted = values
                .Select(_named.GetValueOrDefault)
                .Where(id => id != EntryId.None && id != group.Id && (id.IsUser || _policy.NestedGroups))
                .ToHashSet();
            foreach (
                var member in now.Where(id => !wanted.Contains(id) && !agenda.Spared.Contains(id))
                    .Select(_cell.Find)
                    .OfType<Entry>()
            )
            {
                // A departure has passed the safeguards already.
                if (
                    group.Link is { Departed: not null }
                    || member.Link is { Departed: not null } or { Contested: true }
                )
                {
                    certain.Add(new Membership(group.Id, member.Id));
                }
                else if (!Aliases.Of(member).Any(values.Contains))
                {
                    doubtful.Add(new Membership(group.Id, member.Id));
                }
            }

            var missing = wanted.Where(id => !now.Contains(id)).Order().ToList();
            if (missing.Count > 0 && guard.AgainstGrowing(group) is { } why)
            {
                agenda.Conflict(group.Name.ToString(), group.Link?.Dn, why);
            }
            else
            {
                additions.AddRange(missing.Select(id => new Membership(group.Id, id)));
            }
        }

        var total = _groups.Sum(group => _cell.MembersOf(group.Id).Count);
        certain.AddRange(
            agenda.Allowed(doubtful, link => LineOf('-', link), count => safeguards.HoldReasonForMembers(count, total))
        );
        return [.. Acts(certain, adds: false), .. Acts(additions, adds: true)];
    }

    /// <summary>What a group lists. Where the cell has no groups inside groups, that includes what its inner groups list.</summary>
    private LdapValue[] ValuesOf(EntryId group) =>
        _policy.NestedGroups
            ? ListedBy(group)
            :
            [
                .. Nesting
                    .Reach([group], int.MaxValue, id =>
                        ListedBy(id).Select(_named.GetValueOrDefault).Where(inner => inner.IsGroup)
                    )
                    .Append(group)
                    .SelectMany(ListedBy),
            ];

    private LdapValue[] ListedBy(EntryId group) => _rosters.GetValueOrDefault(group)?.Members ?? [];

    private IEnumerable<Act> Acts(List<Membership> links, bool adds) =>
        links
            .GroupBy(link => link.Group)
            .SelectMany(same => same.Chunk(MembersPerCommand))
            .Select(some => new Act(
                new Together([
                    .. some.Select(link =>
                        adds
                            ? new AddMember(link.Group, link.Member)
                            : (Command)new RemoveMember(link.Group, link.Member)
                    ),
                ]),
                $"{_cell.Find(some[0].Group)?.Name}",
                adds ? new RunCounts(MembersAdded: some.Length) : new RunCounts(MembersRemoved: some.Length),
                some.Select(link => LineOf(adds ? '+' : '-', link))
            ));

    private string LineOf(char sign, Membership link) =>
        $"{sign} group {_cell.Find(link.Group)?.Name}  member: {_cell.Find(link.Member)?.Name}";
}
