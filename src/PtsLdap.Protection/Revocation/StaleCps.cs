namespace PtsLdap.Protection.Revocation;

/// <summary>The users and machines for whom a file server may hold a CPS that is no longer right.</summary>
/// <remarks>
/// A user may have connected between any two changes. So a right that was given and taken away again counts, though
/// the cell is as it was.
/// </remarks>
public sealed class StaleCps
{
    /// <summary>A change that touches more users than this is a large one.</summary>
    public const int FewUsers = 100;

    private const uint LastByte = 0xFF;
    private const uint LastTwoBytes = 0xFFFF;

    private readonly Dictionary<FlushTarget, FlushLane> _targets = [];
    private readonly Dictionary<FlushLane, Sweep> _sweeps = [];
    private readonly HashSet<EntryName> _wideNetworks = [];
    private readonly Cell _cell;
    private readonly Policy _policy;

    private StaleCps(Cell cell, Policy policy)
    {
        _cell = cell;
        _policy = policy;
    }

    /// <summary>A file server files a caller who has no entry under <see cref="EntryId.Anonymous"/>.</summary>
    public IReadOnlyDictionary<FlushTarget, FlushLane> Targets => _targets;

    /// <summary>The users of the large changes, who are not among <see cref="Targets"/>.</summary>
    public IReadOnlyDictionary<FlushLane, Sweep> Sweeps => _sweeps;

    /// <summary>Wildcard entries such as 10.1.0.0, which cover too many addresses to name each.</summary>
    public IReadOnlyCollection<EntryName> WideNetworks => _wideNetworks;

    /// <summary>What each cause has made stale. The time that this takes does not grow with the users who are touched.</summary>
    /// <param name="cell">The cell after the changes.</param>
    public static Dictionary<string, StaleCps> After(ILookup<string, Change> changesByCause, Cell cell, Policy policy)
    {
        // Two causes may each give a user the same group, so every user is judged by all the changes.
        var all = new ChangedMemberships(
            changesByCause.SelectMany(changes => changes).OfType<MembershipChange>(),
            cell,
            policy
        );
        return changesByCause.ToDictionary(
            changes => changes.Key,
            changes => new StaleCps(cell, policy).With([.. changes], all)
        );
    }

    /// <summary>Everyone who is or ever was a user, for when the changes are not known.</summary>
    /// <param name="earlier">A cell that was served before, if one is at hand. Who has lost rights since gets a lane of their own.</param>
    public static StaleCps Everyone(Cell cell, Cell? earlier, Policy policy)
    {
        var stale = new StaleCps(cell, policy);
        foreach (var user in cell.Entries.Where(entry => entry.Id.IsUser))
        {
            stale.AddUser(user.Ref, FlushLane.Many);
        }

        foreach (var id in cell.Retired.Where(id => id.IsUser))
        {
            var name = cell.FormerHolders.GetValueOrDefault(id)?.Name ?? default;
            stale.AddUser(new EntryRef(id, name), FlushLane.Many);
        }

        foreach (var user in earlier?.Entries.Where(entry => entry.Id.IsUser) ?? [])
        {
            var now = cell.Find(user.Id);
            var keepsRights =
                now?.Name == user.Name && Cps.Of(earlier!, policy, user).IsSubsetOf(Cps.Of(cell, policy, now));
            stale.AddUser(user.Ref, keepsRights ? FlushLane.Many : FlushLane.ManyLosses);
        }

        return stale;
    }

    private StaleCps With(List<Change> changes, ChangedMemberships all)
    {
        var ofUsers = changes.FindAll(change => change.Entries.Any(entry => entry.Id.IsUser));
        var lane = ofUsers.Count <= FewUsers ? FlushLane.Few : FlushLane.ManyLosses;
        ofUsers.ForEach(change => AddChangeOfUser(change, lane));

        // The smallest come first, so that one caller's large change leaves room for the same caller's small one.
        var room = 2 * FewUsers;
        var byGroup = changes.OfType<MembershipChange>().GroupBy(change => change.Group.Id);
        foreach (var ofGroup in byGroup.OrderBy(same => same.Count()))
        {
            var limit = Math.Min(room, FewUsers);
            var users = Sweep
                .UsersBelow(ofGroup.Select(change => change.Member.Id), _cell, _policy)
                .Take(limit + 1)
                .ToList();
            if (users.Count > limit)
            {
                AddLargeChange([.. ofGroup], all);
                continue;
            }

            room -= users.Count;
            AddMachines(ofGroup, FlushLane.Few);
            foreach (var user in users.Where(all.Touch))
            {
                Add(FlushTarget.Of(user), FlushLane.Few);
            }
        }

        return this;
    }

    private void AddLargeChange(List<MembershipChange> changes, ChangedMemberships all)
    {
        var lane = changes.Exists(change => change is MemberRemoved) ? FlushLane.ManyLosses : FlushLane.Many;
        var earlier = _sweeps.GetValueOrDefault(lane)?.Members ?? [];
        _sweeps[lane] = new Sweep(earlier.Union(changes.Select(change => change.Member.Id)), _cell, _policy, all);
        AddMachines(changes, lane);
    }

    private void AddChangeOfUser(Change change, FlushLane lane)
    {
        var anonymous = FlushTarget.Of(EntryId.Anonymous);
        switch (change)
        {
            case EntryCreated:
                Add(anonymous, lane);
                break;
            case EntryDeleted(var user):
                Add(FlushTarget.Of(user.Id), lane);
                break;

            // A ticket holds a name. The old name no longer stands for this id, and the new one now does.
            case EntryUpdated(var before, var after) when before.Ref != after.Ref:
                AddUser(before.Ref, lane);
                AddHosts(after.Name, lane);
                Add(anonymous, lane);
                break;
            case EntryUpdated(var before, var after) when HasRights(before) && !HasRights(after):
                Add(FlushTarget.Of(after.Id), lane);
                break;

            // A file server takes a suspended user for anonymous, and files the connection under that id.
            case EntryUpdated(var before, var after) when HasRights(after) && !HasRights(before):
                Add(FlushTarget.Of(after.Id), lane);
                Add(anonymous, lane);
                break;
        }
    }

    private bool HasRights(Entry user) => UserStates.HasRights(user, _policy);

    /// <summary>A machine has only the groups that hold it directly.</summary>
    private void AddMachines(IEnumerable<MembershipChange> changes, FlushLane lane)
    {
        foreach (var change in changes.Where(change => change.Member.Id.IsUser))
        {
            AddHosts(change.Member.Name, lane);
        }
    }

    private void AddUser(EntryRef user, FlushLane lane)
    {
        Add(FlushTarget.Of(user.Id), lane);
        AddHosts(user.Name, lane);
    }

    /// <summary>A file server knows no wildcards, so each address of an entry such as 192.0.2.0 is named.</summary>
    private void AddHosts(EntryName name, FlushLane lane)
    {
        if (Cps.AddressOf(name) is not { } address || address == 0)
        {
            return;
        }

        if ((address & LastTwoBytes) == 0)
        {
            _wideNetworks.Add(name);
        }
        else if ((address & LastByte) != 0)
        {
            Add(FlushTarget.OfHost(address), lane);
        }
        else
        {
            for (var host = 0u; host <= LastByte; host++)
            {
                Add(FlushTarget.OfHost(address | host), lane == FlushLane.Few ? FlushLane.ManyLosses : lane);
            }
        }
    }

    private void Add(FlushTarget target, FlushLane lane)
    {
        if (!_targets.TryGetValue(target, out var known) || lane < known)
        {
            _targets[target] = lane;
        }
    }
}
