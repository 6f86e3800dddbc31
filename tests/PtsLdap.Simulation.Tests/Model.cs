namespace PtsLdap.Simulation.Tests;

/// <summary>What the callers have been told about one membership.</summary>
/// <param name="IsMember">Null if either answer is right, as for an addition that the store has lost.</param>
/// <param name="Told">The number of the latest change to it.</param>
internal sealed record Promise(bool? IsMember, int Told, DateTime? Until = null);

/// <summary>Someone in the directory, or who was.</summary>
internal sealed class Employee(string name, string login, bool isFirstHolder)
{
    public string Name => name;

    public string Login => login;

    /// <summary>Nobody has had the login before, so nothing keeps them from becoming a user.</summary>
    public bool IsFirstHolder => isFirstHolder;

    public bool IsDeleted { get; set; }

    public bool IsEnabled { get; set; } = true;

    public HashSet<string> Teams { get; } = [];
}

/// <summary>What the cell must hold, from the answers that callers got. It knows nothing of journals or nodes.</summary>
internal sealed class Model
{
    private readonly Dictionary<EntryId, string> _holders = [];

    /// <summary>The number of the latest change.</summary>
    public int Changes { get; private set; }

    public Dictionary<Membership, Promise> Promises { get; } = [];

    public HashSet<EntryId> Deleted { get; } = [];

    /// <summary>The entries that one step has made for itself, and that no other may draw.</summary>
    public HashSet<EntryId> Unseen { get; } = [];

    public List<Employee> Employees { get; } = [];

    /// <summary>Every user who has ever had an id.</summary>
    public IEnumerable<EntryId> Users => _holders.Keys.Where(id => id.IsUser && !id.IsPermanent);

    /// <summary>No step gives a name twice, except the login of a person in the directory.</summary>
    public static string HolderOf(Entry entry) =>
        entry.Link is { } link ? TestDirectory.Leaf(link.Dn) : $"{entry.Name}";

    /// <returns>Whoever had the entry's id first.</returns>
    public string FirstHolderOf(Entry entry)
    {
        _holders.TryAdd(entry.Id, HolderOf(entry));
        return _holders[entry.Id];
    }

    /// <summary>An id that nobody has had stands on an ACL, so nobody may get it.</summary>
    public void Reserve(EntryId id) => _holders.TryAdd(id, "someone on an ACL");

    public string NameOf(EntryId id) => $"{_holders.GetValueOrDefault(id)} ({id})";

    public void Promise(Membership membership, bool? isMember, DateTime? until = null) =>
        Promises[membership] = new Promise(isMember, ++Changes, until);

    public void Delete(EntryId entry)
    {
        Deleted.Add(entry);
        MembershipsOf(entry).ForEach(membership => Promise(membership, isMember: false));
    }

    public void Restore(EntryId group)
    {
        Deleted.Remove(group);
        MembershipsOf(group).ForEach(membership => Promise(membership, isMember: null));
    }

    /// <summary>The store has lost the changes after one. Their additions may be gone, and their removals must stay.</summary>
    public void LoseAfter(int change)
    {
        foreach (
            var (membership, promise) in Promises
                .Where(pair => pair.Value.IsMember == true && pair.Value.Told > change)
                .ToList()
        )
        {
            Promises[membership] = promise with { IsMember = null };
        }
    }

    private List<Membership> MembershipsOf(EntryId entry) =>
        [.. Promises.Keys.Where(membership => membership.Group == entry || membership.Member == entry)];
}
