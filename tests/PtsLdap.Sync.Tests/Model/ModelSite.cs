using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests.Model;

/// <summary>
/// A site over the life of its directory. It draws what happens from a seed, and knows whom each AFS id really stands
/// for. Its administrator always tells the truth.
/// </summary>
internal sealed class ModelSite
{
    public const string Instance = "admin";
    private const int FirstInstanceId = 100;

    // So few logins that they change hands all the time. The last three cannot be an AFS user's name.
    private static readonly string[] Logins =
    [
        "ana",
        "bo",
        "cy",
        "di",
        "ed",
        "fay",
        "gus",
        "hal",
        "ida",
        "jo",
        "kim",
        "lee",
        "mo",
        "bo roe",
        "ldap",
        "5003",
    ];

    private readonly Random _random;
    private readonly List<Cell> _backups = [];
    private readonly Dictionary<ModelGroup, EntryId> _idOfGroup = [];

    public ModelSite(int seed)
    {
        _random = new Random(seed);
        Policy = new Policy { SuspendDeparted = _random.Next(2) == 0, FollowedPrefix = "ldap" };
        Settings = new FollowSettings
        {
            Users = { IdAttribute = _random.Next(2) == 0 ? "uidNumber" : null, RenameGroups = true },
            Groups = new FollowedGroups(),
            DeleteDeparted = _random.Next(3) == 0,
            Grace = TimeSpan.Zero,
            Trusted = ["ldap:ops"],
        };
        Sync = new ModelSync(Directory, Settings, Policy);
    }

    public ModelDirectory Directory { get; } = new();

    public FollowSettings Settings { get; }

    public Policy Policy { get; }

    public ModelSync Sync { get; }

    /// <summary>The person for whom each id was made.</summary>
    public Dictionary<EntryId, ModelPerson> OwnerOfId { get; } = [];

    /// <summary>
    /// The people whom an administrator has let make administrators, directly or by trusting their group.
    /// </summary>
    public HashSet<ModelPerson> MayMakeAdministrators { get; } = [];

    /// <summary>
    /// The ids that a restore has taken from directory entries, by UUID, for as long as that is remembered.
    /// </summary>
    public Dictionary<string, EntryId> IdsOwed { get; } = [];

    /// <summary>The person for whom each Kerberos instance was made.</summary>
    public Dictionary<EntryId, ModelPerson> OwnerOfInstance { get; } = [];

    /// <summary>The users of someone whose entry was deleted before the first run.</summary>
    public HashSet<EntryId> LeftBeforeMigration { get; } = [];

    public List<string> Story { get; } = [];

    private ModelGroup TrustedGroup => Directory.Groups[0];

    /// <summary>
    /// Migrates a cell in which two users have left already, and gives it instances and administrators of every kind.
    /// </summary>
    public async Task StartAsync()
    {
        foreach (var login in Logins[..9])
        {
            var person = Directory.Hire(login);
            var id = new EntryId(person.Number);
            Sync.Administer(new CreateUser(EntryName.Parse(login), id));
            OwnerOfId[id] = person;
        }

        var people = Directory.People;
        foreach (var person in new[] { people[0], people[4], people[6], people[7], people[8] })
        {
            var instance = new EntryId(FirstInstanceId + OwnerOfInstance.Count);
            Sync.Administer(new CreateUser(EntryName.Parse($"{person.Login}.{Instance}"), instance));
            OwnerOfInstance[instance] = person;
        }

        people[8].HasEntry = false;
        LeftBeforeMigration.UnionWith([Sync.Cell.Get("ida").Id, Sync.Cell.Get($"ida.{Instance}").Id]);
        people[7].IsDisabled = true;
        people[6].IsContractor = true;
        Directory.FollowsContractors = _random.Next(2) == 0;
        Directory.AddGroup("ops").Members.Add(people[2]);
        Directory.AddGroup("inner").Members.Add(people[3]);
        Directory.AddGroup("staff").Members.UnionWith(people);
        Sync.Administer($"add system:administrators ana; add system:administrators ana.{Instance}");
        await RunAsync(approves: false);
        Directory.Groups.ForEach(group => _idOfGroup[group] = Sync.Cell.Get($"ldap:{group.Name}").Id);

        Sync.Administer("group bo:ops; add system:administrators bo:ops; group ed:team");
        Sync.Administer("add system:administrators ldap:ops; add bo:ops ldap:inner");
        Sync.Administer($"add ed:team ana; add ed:team ed.{Instance}; add ed:team fay; add ed:team ldap:staff");
        MayMakeAdministrators.UnionWith(people[..4]);
    }

    /// <summary>Takes something away from people in the directory, and runs the sync.</summary>
    /// <param name="afterEachCommand">Is shown every cell that a file server could see on the way.</param>
    public async Task TakeAwayAsync(Action<Cell> afterEachCommand)
    {
        Func<string>[] edits = [Leave, LeaveInCrowds, Disable, LeaveFilter];
        Story.Add($"{Pick(edits)()}, and the sync runs");
        await Sync.RunAsync(approves: false, afterEachCommand);
    }

    /// <summary>Lets one to three things happen while the sync does not look, and then runs it.</summary>
    public async Task StepAsync()
    {
        _backups.Add(Sync.Cell);
        for (var edits = _random.Next(1, 4); edits > 0; edits--)
        {
            Story.Add(Draw()());
            MayMakeAdministrators.UnionWith(TrustedGroup.Members);
        }

        var approves = _random.Next(6) == 0;
        Story.Add(approves ? "the sync runs, and what is held is approved" : "the sync runs");
        await RunAsync(approves);
    }

    public async Task RunAsync(bool approves)
    {
        await Sync.RunAsync(approves);
        foreach (var user in Sync.Cell.Entries.Where(entry => entry.Id.IsUser && entry.Link is not null))
        {
            OwnerOfId.TryAdd(user.Id, Directory.PersonOf(user.Link!.Uuid)!);
        }
    }

    private Func<string> Draw() =>
        _random.Next(100) switch
        {
            < 14 => Hire,
            < 24 => Leave,
            < 26 => LeaveInCrowds,
            < 31 => Return,
            < 43 => Rename,
            < 49 => SwapLogins,
            < 57 => DisableOrEnable,
            < 60 => ChangeFilter,
            < 68 => JoinOrLeaveGroup,
            < 71 => SwapGroupNames,
            < 73 => Reload,
            < 76 => Restart,
            < 79 => RefuseRename,
            < 82 => UnlinkOrLink,
            < 86 => Relink,
            < 89 => GoBackInTime,
            < 90 => ImportAgain,
            _ => Resolve,
        };

    private T Pick<T>(IEnumerable<T> items)
    {
        var list = items.ToList();
        return list[_random.Next(list.Count)];
    }

    private ModelPerson Someone() => Directory.Present.Any() ? Pick(Directory.Present) : Directory.Hire(Pick(Logins));

    /// <summary>Most directories refuse a login that is in use, but not all.</summary>
    private string SomeLogin()
    {
        var free = Logins.Except(Directory.Present.Select(person => person.Login)).ToList();
        return free.Count > 0 && _random.Next(5) > 0 ? Pick(free) : Pick(Logins);
    }

    private string Hire()
    {
        var person = Directory.Hire(SomeLogin());
        person.IsContractor = _random.Next(4) == 0;
        return $"{person} is hired";
    }

    private string Leave()
    {
        var person = Someone();
        person.HasEntry = false;
        return $"{person} is deleted";
    }

    private string LeaveInCrowds() => string.Join(", ", Enumerable.Range(0, 5).Select(_ => Leave()));

    private string Return()
    {
        var person = Pick(Directory.People);
        if (person.HasEntry)
        {
            return "nobody returns";
        }

        Directory.GiveNewEntry(person);
        return $"{person} returns with a new entry";
    }

    private string Rename()
    {
        var person = Someone();
        var before = person.ToString();
        Directory.Rename(person, SomeLogin());
        return $"{before} becomes {person.Login}";
    }

    private string SwapLogins()
    {
        var first = Someone();
        var second = Someone();
        var firstLogin = first.Login;
        Directory.Rename(first, second.Login);
        Directory.Rename(second, firstLogin);
        return $"{first} and {second} have swapped logins";
    }

    private string DisableOrEnable()
    {
        var person = Someone();
        person.IsDisabled = !person.IsDisabled;
        return $"{person} is {(person.IsDisabled ? "disabled" : "enabled")}";
    }

    private string Disable()
    {
        var person = Someone();
        person.IsDisabled = true;
        return $"{person} is disabled";
    }

    private string LeaveFilter()
    {
        var person = Someone();
        person.IsContractor = true;
        return $"{person} becomes a contractor";
    }

    /// <summary>ptserver has gone on from an earlier state, and knows nothing of the directory.</summary>
    private string ImportAgain()
    {
        var step = _random.Next(_backups.Count);
        IdsOwed.Clear();
        Sync.Import(_backups[step]);
        return $"the cell from before step {step} is imported without its links";
    }

    private string ChangeFilter()
    {
        Directory.FollowsContractors = !Directory.FollowsContractors;
        return $"contractors are followed: {Directory.FollowsContractors}";
    }

    private string JoinOrLeaveGroup()
    {
        var group = Pick(Directory.Groups);
        var person = Someone();
        var joins = !group.Members.Remove(person) && group.Members.Add(person);
        return $"{person} {(joins ? "joins" : "leaves")} {group.Name}";
    }

    private string SwapGroupNames()
    {
        var first = Pick(Directory.Groups);
        var second = Pick(Directory.Groups);
        var firstName = first.Name;
        first.Name = second.Name;
        second.Name = firstName;
        return $"the groups {first.Name} and {second.Name} have swapped names";
    }

    private string Reload()
    {
        Directory.Reload();
        return "the directory is loaded again";
    }

    private string GoBackInTime()
    {
        var step = _random.Next(_backups.Count);
        var backup = _backups[step];
        var remembers = _random.Next(3) > 0;
        IdsOwed.Clear();
        foreach (var entry in Sync.Cell.Entries.Where(entry => remembers && !backup.WasEverUsed(entry.Id)))
        {
            // A person who had two ids can get only one of them back.
            var hadOneId = OwnerOfId.Count(owned => owned.Value == OwnerOfId.GetValueOrDefault(entry.Id)) == 1;
            if (entry.Link is { } link && hadOneId)
            {
                IdsOwed[link.Uuid] = entry.Id;
            }
        }

        Sync.GoBackTo(backup, remembers);
        return $"the store goes back to before step {step}, and its ids are remembered: {remembers}";
    }

    private string Restart()
    {
        Sync.Restart();
        return "the server restarts";
    }

    /// <summary>Two people get new logins at once, and the cell refuses the rename of the first.</summary>
    private string RefuseRename()
    {
        var refused = Someone();
        Sync.RefusesToRename = UserNamed(refused.Login)?.Id ?? EntryId.None;
        Directory.Rename(refused, SomeLogin());
        return $"{refused} has a new login, the cell refuses to rename {Sync.RefusesToRename}, and {Rename()}";
    }

    private string UnlinkOrLink()
    {
        var id = Pick(OwnerOfId.Keys);
        var verdict = Sync.Cell.Find(id)?.Link is null ? Verdict.Link : Verdict.Unlink;
        Sync.Resolve(verdict, id);
        return $"resolve {verdict} {id}";
    }

    /// <summary>The administrator links everyone again, but only if no name has changed hands in the reload.</summary>
    private string Relink()
    {
        var usersAreTheSame = Directory.Present.All(person =>
            UserNamed(person.Login) is not { } user || OwnerOfId[user.Id] == person
        );
        var groupsAreTheSame = Directory.Groups.All(group =>
            Sync.Cell.Find(EntryName.Parse($"ldap:{group.Name}"))?.Id == _idOfGroup.GetValueOrDefault(group)
        );
        if (!usersAreTheSame || !groupsAreTheSame)
        {
            return "the administrator does not dare to relink";
        }

        Sync.Relink();
        return "relink";
    }

    private string Resolve()
    {
        var person = Someone();
        var isOnlyHolder = Directory.Present.Count(other => other.Login == person.Login) == 1;
        if (UserNamed(person.Login) is not { } user || !isOnlyHolder)
        {
            return "nothing is resolved";
        }

        var verdict = OwnerOfId[user.Id] == person ? Verdict.Same : Verdict.New;
        Sync.Resolve(verdict, user.Id);
        return $"resolve {verdict} {user.Name}";
    }

    private Entry? UserNamed(string login) => Sync.Cell.Find(EntryName.Parse(login));
}
