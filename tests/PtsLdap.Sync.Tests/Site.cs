using System.Text.RegularExpressions;
using PtsLdap.Storage;
using PtsLdap.Storage.Journaling;
using PtsLdap.Sync.Ldap;
using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

/// <summary>A store and its sync, against a branch of a real directory that is the test's own.</summary>
public sealed class Site : IAsyncDisposable
{
    private readonly List<TempFolder> _folders = [new()];
    private CancellationTokenSource? _stop;
    private Task _running = Task.CompletedTask;

    public Site(TestDirectory directory, Policy? policy = null)
    {
        (Directory, Root) = (directory, $"ou=t{Guid.NewGuid():N},{directory.Writable}");
        directory.Edit(Unit(Root) + Unit(People) + Unit(Teams));
        Store = Cells.OpenSqlite(_folders[0], policy, Clock, Log);
        Settings = new DirectorySettings
        {
            Url = [directory.Url],
            CaFile = directory.CaFile,
            BindDn = directory.ServiceDn,
            Password = ServicePassword,
            PeopleBase = People,
            // Most tests decide themselves when an edit is found.
            Publish = new PublishSettings { Base = Base, EditPoll = TimeSpan.FromHours(1) },
        };
    }

    public TestDirectory Directory { get; }

    /// <summary>False where someone else stops the directory.</summary>
    public bool CleansUp { get; init; } = true;

    public string Root { get; }

    public string People => $"ou=people,{Root}";

    /// <summary>Where the directory's own groups are.</summary>
    public string Teams => $"ou=teams,{Root}";

    public string Base => $"ou=afs,{Root}";

    public DirectorySettings Settings { get; }

    public PublishSettings Publish => Settings.Publish!;

    public LogBook Log { get; } = new();

    public ShiftedClock Clock { get; } = new();

    public CellStore Store { get; private set; }

    public Database Database => new(new StoreSettings(), _folders[0].Path, TimeProvider.System);

    public Cell Cell => Store.Current.Cell;

    public SiteSync Sync { get; private set; } = null!;

    public DirectionStatus Status => Sync.LocalStatus.Directions[0];

    public IEnumerable<JournalRecord> Drift => Store.AllRows().Where(row => row.Event == JournalEvent.DirectoryDrift);

    public string PersonDn(string name) => $"cn={name},{People}";

    public string GroupDn(string cn) => $"cn={cn},ou=groups,{Base}";

    /// <summary>Gives each name an entry in the directory, and a user in the cell.</summary>
    public Task AddPeopleAsync(params string[] names)
    {
        Directory.Edit(string.Concat(names.Select(name => Directory.Person(PersonDn(name), name))));
        return Store.DoAsync(string.Join("; ", names.Select(name => $"user {name}")));
    }

    /// <summary>Turns following on, for the people and the teams.</summary>
    public void Follow() =>
        Settings.Follow = new FollowSettings
        {
            Users = { Filter = "(cn=*)" },
            Groups = new FollowedGroups { Base = Teams },
            Poll = TimeSpan.FromMilliseconds(200),
        };

    public void WatchEdits() => Publish.EditPoll = TimeSpan.FromMilliseconds(200);

    public string TeamDn(string cn) => $"cn={cn},{Teams}";

    /// <summary>Gives each name an entry in the directory alone.</summary>
    public void AddEntries(params string[] names) =>
        Directory.Edit(string.Concat(names.Select(name => Directory.Person(PersonDn(name), name))));

    public void AddTeam(string cn, params string[] memberDns) => Directory.Edit(Directory.Group(TeamDn(cn), memberDns));

    /// <summary>The names of a group's members in the cell, apart by spaces.</summary>
    public string AfsMembers(string group)
    {
        var cell = Cell;
        var names = cell.MembersOf(cell.Get(group).Id).Select(id => $"{cell.Find(id)?.Name}");
        return string.Join(' ', names.Order(StringComparer.Ordinal));
    }

    /// <summary>What a file server is told of a user.</summary>
    public IEnumerable<EntryId> CpsOf(string user) => Store.ViewFor(Caller.Superuser).CpsOf(Cell.Get(user).Id).Value;

    public List<Finding> Doctor() => [.. DirectoryCheckup.Run(Settings, Database, Cell, default)];

    internal LdapSession OpenSession(string? url = null) =>
        new ServiceAccount(Settings, TimeProvider.System, () => Cell).SignIn(
            ServerUrl.TryParse(url ?? Directory.Url)!,
            default
        );

    public void Start()
    {
        Assert.Empty(Settings.Problems());
        _stop = new CancellationTokenSource();
        Sync = new SiteSync(Store, Settings, Log);
        _running = Task.Run(() => Sync.Worker.RunAsync(_stop.Token));
        Assert.True(SpinWait.SpinUntil(() => Sync.LocalStatus.Directions.Count > 0, TimeSpan.FromMinutes(1)));
    }

    /// <summary>Starts, and waits until the first run has ended well.</summary>
    public async Task<DirectionStatus> StartAsync()
    {
        Start();
        await Wait.Until(
            () => Assert.All(Sync.LocalStatus.Directions, direction => Assert.False(direction.IsStarting)),
            TimeSpan.FromMinutes(5)
        );
        Assert.All(Sync.LocalStatus.Directions, direction => Assert.Null(direction.Error));
        return Status;
    }

    public async Task StopAsync()
    {
        await (_stop?.CancelAsync() ?? Task.CompletedTask);
        await _running;
    }

    /// <summary>Stops the sync, and opens the store again; or another, empty one.</summary>
    public async Task ReopenAsync(bool empty = false)
    {
        await StopAsync();
        Store.Dispose();
        if (empty)
        {
            _folders.Insert(0, new TempFolder());
        }

        Store = Cells.OpenSqlite(_folders[0], Store.Policy, Clock, Log);
    }

    /// <summary>Runs in full, and returns what the first direction did.</summary>
    public async Task<RunCounts> RunAsync()
    {
        var status = await Sync.ReconcileAsync(CancellationToken.None);
        Assert.All(status.Directions, direction => Assert.Null(direction.Error));
        return status.Directions[0].Runs.First(run => run.Full).Counts;
    }

    /// <summary>Carries out commands, and waits until the publisher has dealt with them by itself.</summary>
    public async Task DoAsync(string script)
    {
        await Store.DoAsync(script);
        await Wait.Until(() => Assert.True(Sync.LocalStatus.Directions[^1].LagChanges == 0, Log.ToString()));
    }

    public GroupPublication PublicationOf(string group) =>
        Sync.Publications.Describe(Cell.Get(group).Id, Store.ViewFor(Caller.Superuser)).Value;

    public Found? Group(string cn) =>
        Directory.Search($"ou=groups,{Base}").SingleOrDefault(entry => entry["cn"].Contains(cn));

    /// <summary>
    /// A published group's members by their first component, apart by spaces; null if it is not there.
    /// </summary>
    public string? Members(string cn) => Group(cn) is { } group ? Leaves(group["member"]) : null;

    /// <summary>Compares the directory with the store, by the plainest reading of the rules.</summary>
    public void AssertConverged()
    {
        var (cell, found) = (Cell, Directory.Search(Base));
        var people = Directory.Search(People).SelectMany(person => person[Directory.NameAttribute]).ToHashSet();
        var groups = cell
            .Entries.Where(entry => entry.Id is { IsGroup: true, IsImplicitGroup: false } && Flags(entry)[0] == 'S')
            .ToList();
        var wanted = groups.Select(group =>
            $"{group.Name} {group.Id} owner [{Places(OwnerOf(group))}] members [{Places(MembersOf(group))}]"
        );
        var published = found
            .Where(entry => entry.Dn.Contains(",ou=groups,", StringComparison.OrdinalIgnoreCase))
            .Select(entry =>
                $"{Leaf(entry.Dn)} {entry["description"].FirstOrDefault()?.Split(' ', ',').ElementAtOrDefault(3)} owner [{Seen(entry[Directory.OwnerAttribute])}] members [{Seen(entry["member"])}]"
            );
        Assert.Equal(
            string.Join('\n', wanted.Order(StringComparer.Ordinal)),
            string.Join('\n', published.Select(WithoutIdsInNames).Order(StringComparer.Ordinal))
        );

        var standIns = groups
            .SelectMany(group => MembersOf(group).Concat(OwnerOf(group)))
            .Where(entry => entry.Id.IsUser)
            .Select(user => $"{user.Name}")
            .Except(people);
        Assert.Equal(
            standIns.Order(StringComparer.Ordinal),
            found
                .Where(entry => entry.Dn.Contains(",ou=members,", StringComparison.OrdinalIgnoreCase))
                .Select(entry => Leaf(entry.Dn))
                .Order(StringComparer.Ordinal)
        );

        // A group whose name another has had is published with its id.
        static string WithoutIdsInNames(string text) => Regex.Replace(text, "::[0-9]+", "");

        static string Flags(Entry group) => group.Flags?.ToString() ?? "S-M--";

        IEnumerable<Entry> Shown(IEnumerable<EntryId> ids) =>
            ids.Select(cell.Find).OfType<Entry>().Where(entry => entry.Id.IsUser || groups.Contains(entry));

        IEnumerable<Entry> MembersOf(Entry group) => Flags(group)[2] == 'M' ? Shown(cell.MembersOf(group.Id)) : [];

        IEnumerable<Entry> OwnerOf(Entry group) =>
            Shown([group.Owner])
                .Where(owner => Directory is not SambaAd || owner.Id.IsGroup || people.Contains($"{owner.Name}"));

        string Places(IEnumerable<Entry> entries) =>
            string.Join(
                ' ',
                entries
                    .Select(entry =>
                        $"{(entry.Id.IsGroup ? "groups" : people.Contains($"{entry.Name}") ? "people" : "members")}/{entry.Name}"
                    )
                    .Order(StringComparer.Ordinal)
            );

        // The empty DN may stand only in a group that has no member.
        static string Seen(string[] dns) =>
            dns is [""] ? ""
            : dns.Contains("") ? "a spare placeholder"
            : string.Join(
                ' ',
                dns.Select(dn =>
                        $"{Leaf(dn[dn.IndexOf(",ou=", StringComparison.OrdinalIgnoreCase)..])}/{WithoutIdsInNames(Leaf(dn))}"
                    )
                    .Order(StringComparer.Ordinal)
            );
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        Store.Dispose();
        _folders.ForEach(folder => folder.Dispose());
        _stop?.Dispose();
        if (CleansUp && Directory is Slapd own)
        {
            own.Dispose();
        }
        else if (CleansUp)
        {
            Directory.Delete(Root);
        }

        Assert.DoesNotContain(ServicePassword, Log.ToString());
        Assert.DoesNotContain("unexpected fault", Log.ToString());
        Assert.DoesNotContain("The directory sync has failed", Log.ToString());
    }

    private static string Leaves(string[] dns) =>
        string.Join(' ', dns.Where(dn => dn.Length > 0).Select(Leaf).Order(StringComparer.Ordinal));
}
