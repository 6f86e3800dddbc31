using System.Buffers.Binary;
using System.Net.Sockets;

namespace PtsLdap.Protection.Revocation;

/// <summary>The users and machines for whom a file server may hold a CPS that is no longer right.</summary>
/// <remarks>
/// A user may have connected between any two changes. So a right that was given and taken away again counts, though
/// the cell is as it was.
/// </remarks>
public sealed class StaleCps
{
    // A group that loses or gains more members than this at once has a mass change.
    private const int FewMembers = 100;
    private const uint LastByte = 0xFF;
    private const uint LastTwoBytes = 0xFFFF;

    private readonly Dictionary<EntryId, FlushPriority> _users = [];
    private readonly Dictionary<uint, FlushPriority> _hosts = [];
    private readonly HashSet<EntryName> _wideNetworks = [];

    private StaleCps() { }

    /// <summary>A file server files a caller who has no entry under <see cref="EntryId.Anonymous"/>.</summary>
    public IReadOnlyDictionary<EntryId, FlushPriority> Users => _users;

    /// <summary>IPv4 addresses, with the first byte highest.</summary>
    public IReadOnlyDictionary<uint, FlushPriority> Hosts => _hosts;

    /// <summary>Wildcard entries such as 10.1.0.0, which cover too many addresses to name each.</summary>
    public IReadOnlyCollection<EntryName> WideNetworks => _wideNetworks;

    /// <param name="cell">The cell after the changes.</param>
    public static StaleCps After(IReadOnlyList<Change> changes, Cell cell, Policy policy)
    {
        var stale = new StaleCps();
        foreach (var change in changes)
        {
            stale.AddChangeOfUser(change, policy);
        }

        stale.AddMemberships([.. changes.OfType<MembershipChange>()], cell, policy);
        return stale;
    }

    /// <summary>Everyone who is or ever was a user, for when the changes are not known.</summary>
    /// <param name="earlier">
    /// A cell that was served before, if one is at hand. Who has lost rights since goes first.
    /// </param>
    public static StaleCps Everyone(Cell cell, Cell? earlier, Policy policy)
    {
        var stale = new StaleCps();
        foreach (var user in cell.Entries.Where(entry => entry.Id.IsUser))
        {
            stale.AddUser(user.Ref, FlushPriority.Precaution);
        }

        foreach (var id in cell.Retired.Where(id => id.IsUser))
        {
            var name = cell.FormerHolders.GetValueOrDefault(id)?.Name ?? default;
            stale.AddUser(new EntryRef(id, name), FlushPriority.Precaution);
        }

        foreach (var user in earlier?.Entries.Where(entry => entry.Id.IsUser) ?? [])
        {
            var now = cell.Find(user.Id);
            var keepsRights =
                now?.Name == user.Name && Cps.Of(earlier!, policy, user).IsSubsetOf(Cps.Of(cell, policy, now));
            stale.AddUser(user.Ref, keepsRights ? FlushPriority.Precaution : FlushPriority.MassRemoval);
        }

        return stale;
    }

    private static void Raise<TKey>(Dictionary<TKey, FlushPriority> priorities, TKey key, FlushPriority priority)
        where TKey : notnull
    {
        if (!priorities.TryGetValue(key, out var known) || priority < known)
        {
            priorities[key] = priority;
        }
    }

    /// <summary>Only the usual spelling of an address names a machine.</summary>
    private static uint? AddressOf(EntryName name)
    {
        var beginsWithDigit = name.Bytes is [>= (byte)'0' and <= (byte)'9', ..];
        if (!beginsWithDigit || !IPAddress.TryParse(name.Bytes, out var address))
        {
            return null;
        }

        var isMachine = address.AddressFamily == AddressFamily.InterNetwork && $"{address}" == $"{name}";
        return isMachine ? BinaryPrimitives.ReadUInt32BigEndian(address.GetAddressBytes()) : null;
    }

    private void AddChangeOfUser(Change change, Policy policy)
    {
        switch (change)
        {
            case EntryCreated { Entry.Id.IsUser: true }:
                Raise(_users, EntryId.Anonymous, FlushPriority.Grant);
                break;

            case EntryDeleted { Entry: { Id.IsUser: true } user }:
                Raise(_users, user.Id, FlushPriority.Removal);
                break;

            // A ticket holds a name. The old name no longer stands for this id, and the new one now does.
            case EntryUpdated(var before, var after) when before.Id.IsUser && before.Ref != after.Ref:
                AddUser(before.Ref, FlushPriority.Removal);
                AddHosts(after.Name, FlushPriority.Grant);
                Raise(_users, EntryId.Anonymous, FlushPriority.Grant);
                break;

            case EntryUpdated(var before, var after) when before.Id.IsUser:
                AddChangeOfState(before, after, policy);

                break;
        }
    }

    /// <summary>A file server takes a suspended user for anonymous, and files the connection under that id.</summary>
    private void AddChangeOfState(Entry before, Entry after, Policy policy)
    {
        var hadRights = UserStates.HasRights(before, policy);
        var hasRights = UserStates.HasRights(after, policy);
        if (hadRights && !hasRights)
        {
            Raise(_users, after.Id, FlushPriority.Removal);
        }
        else if (hasRights && !hadRights)
        {
            Raise(_users, after.Id, FlushPriority.Grant);
            Raise(_users, EntryId.Anonymous, FlushPriority.Grant);
        }
    }

    private void AddMemberships(List<MembershipChange> changes, Cell cell, Policy policy)
    {
        var countByGroup = changes.CountBy(change => change.Group.Id).ToDictionary();
        var named = new HashSet<EntryId>();
        foreach (var change in changes.Where(change => change.Member.Id.IsUser))
        {
            // A machine has only the groups that hold it directly.
            var isNamed = countByGroup[change.Group.Id] <= FewMembers;
            AddHosts(change.Member.Name, PriorityOf(isLoss: change is MemberRemoved, isNamed));
            if (isNamed)
            {
                named.Add(change.Member.Id);
            }
        }

        var changed = new ChangedMemberships(changes, cell, policy);
        foreach (var user in changed.UsersBelow())
        {
            if (changed.EffectOn(user) is { } effect)
            {
                Raise(_users, user, PriorityOf(effect == CpsEffect.Loss, named.Contains(user)));
            }
        }
    }

    private static FlushPriority PriorityOf(bool isLoss, bool isNamed)
    {
        if (isLoss)
        {
            return isNamed ? FlushPriority.Removal : FlushPriority.MassRemoval;
        }

        return isNamed ? FlushPriority.Grant : FlushPriority.MassGrant;
    }

    private void AddUser(EntryRef user, FlushPriority priority)
    {
        Raise(_users, user.Id, priority);
        AddHosts(user.Name, priority);
    }

    /// <summary>A file server knows no wildcards, so each address of an entry such as 192.0.2.0 is named.</summary>
    private void AddHosts(EntryName name, FlushPriority priority)
    {
        if (AddressOf(name) is not { } address || address == 0)
        {
            return;
        }

        if ((address & LastTwoBytes) == 0)
        {
            _wideNetworks.Add(name);
        }
        else if ((address & LastByte) != 0)
        {
            Raise(_hosts, address, priority);
        }
        else
        {
            var isLoss = priority <= FlushPriority.MassRemoval;
            for (var host = 0u; host <= LastByte; host++)
            {
                Raise(_hosts, address | host, isLoss ? FlushPriority.MassRemoval : FlushPriority.MassGrant);
            }
        }
    }
}
