using System.Text.Unicode;

namespace PtsLdap.Afs;

/// <summary>A cell that was read from one of OpenAFS's files, and everything in it that today's rules would not have made.</summary>
public sealed record Salvaged(Cell Cell, IReadOnlyList<string> Oddities);

/// <summary>Gathers what a file holds into a cell. It carries over whatever can be, and notes each oddity.</summary>
internal sealed class Salvage
{
    private readonly Dictionary<EntryId, Entry> _entries = [];
    private readonly Dictionary<EntryName, EntryId> _names = [];
    private readonly HashSet<EntryId> _gone = [];
    private readonly List<string> _oddities = [];

    /// <summary>The memberships that groups list.</summary>
    public List<Membership> ByGroups { get; } = [];

    /// <summary>The memberships that members list.</summary>
    public List<Membership> ByMembers { get; } = [];

    /// <summary>Whether the file records memberships at the group only.</summary>
    public bool IsOneSided { get; init; }

    public Entry? Find(EntryId id) => _entries.GetValueOrDefault(id);

    public void Note(string oddity) => _oddities.Add(oddity);

    public void Omit(EntryId id, string why)
    {
        _gone.Add(id);
        Note(why);
    }

    /// <param name="place">The line or the offset, for an error.</param>
    public void Add(Entry entry, string place)
    {
        if (entry.Id is { IsUser: false, IsGroup: false })
        {
            throw new InvalidDataException($"{place}: {entry.Name} has the id {entry.Id}, which no entry can have.");
        }

        if (
            _entries.TryGetValue(entry.Id, out var other)
            || (_names.TryGetValue(entry.Name, out var id) && (other = _entries[id]) is not null)
        )
        {
            throw new InvalidDataException(
                $"{place}: {entry.Name} (id {entry.Id}) has the name or the id of {other.Name} (id {other.Id})."
            );
        }

        _entries[entry.Id] = entry with { Serial = _entries.Count + 1 };
        _names[entry.Name] = entry.Id;
    }

    /// <param name="maxIds">Null if the file has no counters: they are then put at the highest ids in use.</param>
    public Salvaged Finish(MaxIds? maxIds)
    {
        foreach (
            var system in Cell.Initial.Entries.Where(system =>
                !_entries.ContainsKey(system.Id)
                && (system.Id.IsPermanent || (maxIds is null && !_names.ContainsKey(system.Name)))
            )
        )
        {
            Add(system, "the system entries");
            if (maxIds is not null)
            {
                Note($"{system.Name} is missing, and is added.");
            }
        }

        var entries = _entries.Values.Select(Checked).ToList();
        var local = entries
            .Where(entry => entry.RealmGroup == EntryId.None && entry.Id != EntryId.Anonymous)
            .Select(entry => entry.Id.Value)
            .Append(0)
            .ToList();
        var memberships = Memberships();
        var retired = _gone.Where(id => (id.IsUser || id.IsGroup) && !_entries.ContainsKey(id));
        return new Salvaged(
            Cell.Load(entries, memberships, retired, maxIds ?? new MaxIds(local.Max(), local.Min()), entries.Count),
            _oddities
        );
    }

    private static long KeyOf(Membership link) => ((long)link.Group.Value << 32) | (uint)link.Member.Value;

    private string NameOf(EntryId id) => Find(id)?.Name.ToString() ?? $"the id {id}";

    private Entry Checked(Entry entry)
    {
        var name = entry.Name;
        if (!Utf8.IsValid(name.Bytes))
        {
            Note($"{name} (id {entry.Id}) has bytes that are not UTF-8. They are kept.");
        }

        if (
            name != name.ToLower()
            || name.IsEmpty
            || name.Bytes.Contains((byte)'\n')
            || name.Bytes.Count((byte)':') > (entry.Id.IsGroup ? 1 : 0)
        )
        {
            Note(
                $"{name} (id {entry.Id}) has a name that today's rules would refuse. It is kept; pts may reach it only by its id."
            );
        }

        if (entry.Creator != EntryId.None && Find(entry.Creator) is null)
        {
            Omit(
                entry.Creator,
                $"{name} was created by the id {entry.Creator}, which is deleted. That id is kept, and will not be allocated again."
            );
        }

        if (entry.Id.IsUser)
        {
            return CheckedUser(entry);
        }

        if (entry.Owner == EntryId.None)
        {
            Note($"{name} is an orphan.");
        }
        else if (Find(entry.Owner) is not { } owner)
        {
            Omit(entry.Owner, $"{name} is owned by the id {entry.Owner}, which does not exist. It becomes an orphan.");
        }
        else if (!name.Suffix.IsEmpty && !name.Prefix.SequenceEqual(owner.Name.Prefix))
        {
            Note($"The prefix of {name} does not name its owner, {owner.Name}. It is kept.");
        }

        return Find(entry.Owner) is null ? entry with { Owner = EntryId.None } : entry;
    }

    private Entry CheckedUser(Entry user)
    {
        if (user.Owner != EntryId.Administrators)
        {
            Omit(
                user.Owner,
                $"The user {user.Name} is owned by {NameOf(user.Owner)}, not by system:administrators. That is kept."
            );
        }

        if (!user.Name.IsForeign || user.RealmGroup != EntryId.None)
        {
            return user;
        }

        if (
            EntryName.TryCreate([.. "system:authuser"u8, .. user.Name.Realm]) is { } realm
            && _names.TryGetValue(realm, out var group)
        )
        {
            return user with { RealmGroup = group };
        }

        Note($"The foreign user {user.Name} has no group for its realm. It is kept.");
        return user;
    }

    /// <summary>Merges the two sides in order.</summary>
    private List<Membership> Memberships()
    {
        var (all, left, right) = (
            new List<Membership>(ByGroups.Count),
            Sorted(ByGroups),
            IsOneSided ? null : Sorted(ByMembers)
        );
        right ??= left;
        for (int i = 0, j = 0; i < left.Length || j < right.Length; )
        {
            var key = Math.Min(i < left.Length ? left[i] : long.MaxValue, j < right.Length ? right[j] : long.MaxValue);
            var (byGroup, byMember) = (i < left.Length && left[i] == key, j < right.Length && right[j] == key);
            while (i < left.Length && left[i] == key)
            {
                i++;
            }

            while (j < right.Length && right[j] == key)
            {
                j++;
            }

            var (group, member) = (new EntryId((int)(key >> 32)), new EntryId((int)key));
            if (!group.IsGroup || group == member || Find(group) is null || Find(member) is null)
            {
                Omit(
                    Find(group) is null ? group : member,
                    $"{NameOf(member)} is listed as a member of {NameOf(group)}, which cannot be. That is left out."
                );
                continue;
            }

            all.Add(new Membership(group, member));
            if (byGroup != byMember)
            {
                Note(
                    $"Only {NameOf(byGroup ? group : member)} records that {NameOf(member)} is in {NameOf(group)}. It is carried over as a whole membership, with the group's rights."
                );
            }
        }

        return all;

        static long[] Sorted(List<Membership> links)
        {
            var keys = new long[links.Count];
            foreach (var (i, link) in links.Index())
            {
                keys[i] = KeyOf(link);
            }

            Array.Sort(keys);
            return keys;
        }
    }
}
