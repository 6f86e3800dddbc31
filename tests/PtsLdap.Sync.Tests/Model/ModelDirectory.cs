using System.Collections.Immutable;
using PtsLdap.Sync.Following;

namespace PtsLdap.Sync.Tests;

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

    /// <summary>As at most sites, the DN is made from the login, so a new person can have a leaver's DN.</summary>
    public string Dn { get; set; } = "";

    public override string ToString() => $"person {Number} ({Login})";
}

internal sealed class ModelGroup(string name)
{
    public string Name { get; set; } = name;

    public string Uuid { get; set; } = "";

    public HashSet<ModelPerson> Members { get; } = [];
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
        var group = new ModelGroup(name) { Uuid = NewUuid() };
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
        var people = Present.Select(person => EntryOf(person, withIds)).ToImmutableDictionary(entry => entry.Uuid);
        var groups = Groups.Select(EntryOf).ToImmutableDictionary(entry => entry.Uuid);
        return new DirectoryMirror(
            people,
            groups,
            WithoutUuid: [],
            new ServerPosition("ldap://model", new Dictionary<string, string>()),
            default
        );
    }

    private static MirroredEntry EntryOf(ModelGroup group)
    {
        var members = group.Members.Where(person => person.HasEntry).Select(person => Dn.Parse(person.Dn));
        var dn = Dn.Parse($"cn={group.Name},ou=groups");
        return new MirroredEntry(
            group.Uuid,
            dn,
            IsGroup: true,
            [group.Name],
            MappedId: null,
            IsDisabled: false,
            [.. members]
        );
    }

    private MirroredEntry EntryOf(ModelPerson person, bool withIds)
    {
        var id = withIds ? $"{person.Number}" : null;
        return new MirroredEntry(
            person.Uuid,
            Dn.Parse(person.Dn),
            IsGroup: false,
            [person.Login],
            id,
            person.IsDisabled,
            Members: []
        )
        {
            IsFollowed = IsFollowed(person),
        };
    }

    private string NewUuid() => $"uuid-{++_uuids}";
}
