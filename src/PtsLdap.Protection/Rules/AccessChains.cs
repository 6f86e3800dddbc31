namespace PtsLdap.Protection.Rules;

/// <summary>
/// Finds the chains of memberships from a user to a group. It follows only those that the caller may see.
/// </summary>
public sealed class AccessChains(Cell cell, Policy policy, Caller caller, EntryId user, EntryId group)
{
    // Groups that all hold each other have more chains than could ever be tried.
    private const int MaxPathsTried = 20_000;

    private readonly CellView _view = new(cell, policy, caller);

    /// <summary>Whether the group is in the user's CPS, so that its rights on ACLs are the user's.</summary>
    public bool HoldsGroup => cell.Find(user) is { } entry && Cps.Of(cell, policy, entry).Contains(group);

    /// <summary>The user, and the groups that the caller can see to hold the user at any depth.</summary>
    public IReadOnlySet<EntryId> AboveUser => field ??= Closure(user, VisibleGroupsOf);

    /// <summary>The group, and the groups that the caller can see inside it at any depth.</summary>
    public IReadOnlySet<EntryId> InsideGroup => field ??= Closure(group, VisibleInnerGroupsOf);

    /// <summary>Null if the caller may know whether the user holds the group.</summary>
    public Refusal? CheckCaller()
    {
        var refusal = _view.IsMember(user, group).Refusal;
        var mayListUsersGroups = refusal?.Code == RefusalCode.PermissionDenied && _view.Groups(user).Refusal is null;
        if (refusal is not null && !mayListUsersGroups)
        {
            return refusal;
        }

        return user.IsUser ? null : new Refusal(RefusalCode.NotUser, "Name a user first, and then a group.");
    }

    /// <summary>The chains that put the group into a CPS, the shortest first. Each begins with the user.</summary>
    public IEnumerable<EntryId[]> WithinReach()
    {
        var distances = DistancesToGroup();
        var paths = new Queue<EntryId[]>([
            [user],
        ]);
        var pathsMade = 1;
        while (paths.TryDequeue(out var path))
        {
            if (path[^1] == group)
            {
                yield return path;
                continue;
            }

            foreach (var next in VisibleGroupsOf(path[^1]))
            {
                var canArrive = distances.TryGetValue(next, out var left) && path.Length + left <= policy.CpsReach;
                if (canArrive && !path.Contains(next) && pathsMade < MaxPathsTried)
                {
                    paths.Enqueue([.. path, next]);
                    pathsMade++;
                }
            }
        }
    }

    /// <summary>The shortest chain of any length, or null if there is none.</summary>
    public EntryId[]? Shortest()
    {
        var distances = DistancesToGroup();
        if (!distances.TryGetValue(user, out var length))
        {
            return null;
        }

        var chain = new List<EntryId> { user };
        for (var left = length - 1; left >= 0; left--)
        {
            chain.Add(VisibleGroupsOf(chain[^1]).First(next => distances.GetValueOrDefault(next, -1) == left));
        }

        return [.. chain];
    }

    private static HashSet<EntryId> Closure(EntryId start, Func<EntryId, IEnumerable<EntryId>> next) =>
        [start, .. Nesting.Reach([start], int.MaxValue, next)];

    /// <summary>For the user and each group above, the fewest links that lead on to the group.</summary>
    private Dictionary<EntryId, int> DistancesToGroup()
    {
        var links = AboveUser.SelectMany(member =>
            VisibleGroupsOf(member).Select(holder => new Membership(holder, member))
        );
        var membersByGroup = links.ToLookup(link => link.Group, link => link.Member);
        var distances = new Dictionary<EntryId, int> { [group] = 0 };
        var waiting = new Queue<EntryId>([group]);
        while (waiting.TryDequeue(out var holder))
        {
            foreach (var member in membersByGroup[holder])
            {
                if (distances.TryAdd(member, distances[holder] + 1))
                {
                    waiting.Enqueue(member);
                }
            }
        }

        return distances;
    }

    private IEnumerable<EntryId> VisibleGroupsOf(EntryId member) =>
        cell.GroupsOf(member).Where(holder => _view.MaySeeMembership(holder, member));

    private IEnumerable<EntryId> VisibleInnerGroupsOf(EntryId holder) =>
        cell.MembersOf(holder).Groups.Where(member => _view.MaySeeMembership(holder, member));
}
