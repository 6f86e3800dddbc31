using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Ldap.Replication;
using PtsLdap.Sync.Ldap.Syntax;

namespace PtsLdap.Sync.Tests.Model;

/// <summary>A real person, and their entry in the directory.</summary>
internal sealed class ModelPerson(int number, string login)
{
    /// <summary>Never changes and is never used again. It is also the person's uidNumber.</summary>
    public int Number => number;

    public string Login { get; set; } = login;

    public string Uuid { get; set; } = "";

    public bool HasEntry { get; set; } = true;

    public bool IsDisabled { get; set; }

    public bool IsContractor { get; set; }

    public string? PrimaryGroup { get; set; }

    /// <summary>As at most sites, the DN is made from the login, so a new person can have a leaver's DN.</summary>
    public string Dn { get; set; } = "";

    public override string ToString() => $"person {Number} ({Login})";
}

/// <param name="unit">The number of its OU. No other group is there at the same time, so no two share a DN.</param>
internal sealed class ModelGroup(string name, int unit)
{
    public string Name { get; set; } = name;

    public string Uuid { get; set; } = "";

    public HashSet<ModelPerson> Members { get; } = [];

    /// <summary>The DNs of its inner groups. As in OpenLDAP, nothing rewrites them when those are renamed.</summary>
    public HashSet<string> InnerDns { get; } = [];

    public bool IsDistributionGroup { get; set; }

    public bool HasHiddenMembers { get; set; }

    public int Unit => unit;

    public string Dn => $"cn={Name},ou={unit},ou=groups";
}

/// <summary>A directory in memory, which knows who each entry really is.</summary>
internal sealed class ModelDirectory
{
    private const int FirstNumber = 5_000;

    private readonly Dictionary<string, ModelPerson> _personByUuid = [];
    private int _uuids;

    public List<ModelPerson> People { get; } = [];

    public List<ModelGroup> Groups { get; } = [];

    public bool FollowsContractors { get; set; } = true;

    public IEnumerable<ModelPerson> Present => People.Where(person => person.HasEntry);

    public ModelPerson? PersonOf(string uuid) => _personByUuid.GetValueOrDefault(uuid);

    public bool IsFollowed(ModelPerson person) => FollowsContractors || !person.IsContractor;

    public ModelPerson Hire(string login)
    {
        var person = new ModelPerson(FirstNumber + People.Count, login) { HasEntry = false };
        People.Add(person);
        GiveNewEntry(person);
        return person;
    }

    public ModelGroup AddGroup(string name)
    {
        var freeUnit = Enumerable.Range(0, Groups.Count + 1).Except(Groups.Select(other => other.Unit)).First();
        var group = new ModelGroup(name, freeUnit) { Uuid = NewUuid() };
        Groups.Add(group);
        return group;
    }

    public void GiveNewEntry(ModelPerson person)
    {
        person.HasEntry = true;
        person.Uuid = NewUuid();
        _personByUuid[person.Uuid] = person;
        Rename(person, person.Login);
    }

    public void Rename(ModelPerson person, string login)
    {
        var dn = $"uid={login},ou=people";
        var isTaken = Present.Any(other => other != person && other.Dn == dn);
        person.Login = login;
        person.Dn = isTaken ? $"cn={person.Number},ou=people" : dn;
    }

    /// <summary>Loads the directory again from LDIF, which changes every UUID and nothing else.</summary>
    public void Reload()
    {
        foreach (var person in Present)
        {
            person.Uuid = NewUuid();
            _personByUuid[person.Uuid] = person;
        }

        Groups.ForEach(group => group.Uuid = NewUuid());
    }

    public DirectoryMirror Read(bool withIds)
    {
        var mirror = new DirectoryMirror(new ServerPosition("ldap://model", new Dictionary<string, string>()));
        ReadInto(mirror, withIds);
        return mirror;
    }

    public void ReadInto(DirectoryMirror mirror, bool withIds)
    {
        mirror.ReplaceAll(EntryKind.User, [.. Present.Select(person => EntryOf(person, withIds))]);
        mirror.ReplaceAll(EntryKind.Group, [.. Groups.Select(EntryOf)]);
    }

    private static MirroredEntry EntryOf(ModelGroup group)
    {
        var members = group.Members.Where(person => person.HasEntry).Select(person => Dn.Parse(person.Dn));
        LdapValue[] values = [.. members, .. group.InnerDns.Select(Dn.Parse), MemberValue.PrimaryGroup(group.Uuid)];
        return new MirroredEntry(group.Uuid, Dn.Parse(group.Dn), IsGroup: true, [group.Name])
        {
            Members = group.HasHiddenMembers ? [] : values,
            Unreadable = group.HasHiddenMembers ? ["member"] : [],
            MayHaveOtherMembers = group.HasHiddenMembers,
            IsDistributionGroup = group.IsDistributionGroup,
        };
    }

    private MirroredEntry EntryOf(ModelPerson person, bool withIds)
    {
        var id = withIds ? $"{person.Number}" : null;
        return new MirroredEntry(person.Uuid, Dn.Parse(person.Dn), IsGroup: false, [person.Login])
        {
            MappedId = id,
            Tags = person.PrimaryGroup is { } group ? [MemberValue.PrimaryGroup(group)] : [],
            IsDisabled = person.IsDisabled,
            IsFollowed = IsFollowed(person),
        };
    }

    private string NewUuid() => $"uuid-{++_uuids}";
}
