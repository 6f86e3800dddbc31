namespace PtsLdap.Sync.Tests;

/// <summary>Changes a followed and published cell at random, and compares whom Apache admits with the CPS.</summary>
internal sealed class RandomCell(Site site, int seed)
{
    public static readonly Policy Policy = new() { GroupDepth = 2 };

    private static readonly string[] People = ["ana", "bo", "cy", "di", "stranger"];

    private readonly Random _random = new(seed);
    private readonly Dictionary<string, EntryId> _groupsByDn = [];
    private readonly List<string> _history = [];
    private readonly HashSet<string> _leavers = [];

    public static IEnumerable<int> Seeds =>
        Enumerable.Range(
            1,
            int.Parse(Environment.GetEnvironmentVariable("PTSLDAP_DIRECTORY_SEEDS") ?? "1", provider: null)
        );

    private List<Entry> OwnGroups =>
        [.. site.Cell.Entries.Where(entry => entry is { Id.IsGroup: true, Link: null, IsSystemGroup: false })];

    /// <summary>The teams list someone who is not followed, and go on listing those who leave the filter.</summary>
    public async Task StartAsync()
    {
        site.Follow();
        site.WatchEdits();
        site.Settings.Follow!.Users.Filter = "(&(!(cn=stranger))(!(description=left)))";

        site.Directory.Edit(
            string.Concat(People.Select(name => site.Directory.Person(site.PersonDn(name), LoginOf(name))))
        );
        site.AddTeam(LoginOf("inner"), site.PersonDn("bo"), site.PersonDn("stranger"));
        site.AddTeam(LoginOf("outer"), site.PersonDn("ana"), site.TeamDn(LoginOf("inner")));
        await site.StartAsync();

        var groups = Enumerable.Range(1, 5).Select(number => $"{LoginOf("ana")}:g{number}").ToList();
        await DoAsync(string.Join("; ", groups.Select(group => $"group {group}")));
        await DoAsync(string.Join("; ", groups.Zip(groups.Skip(1), (outer, inner) => $"add {outer} {inner}")));
        await DoAsync($"add {groups[4]} {LoginOf("cy")}; add {groups[2]} ldap:{LoginOf("outer")}");
    }

    public async Task RunAsync(Apache apache, int rounds)
    {
        for (var round = 0; round < rounds; round++)
        {
            await CompareAsync(apache);
            for (var step = 0; step < 5; step++)
            {
                await ChangeAsync();
            }
        }

        await CompareAsync(apache);
        Assert.Empty(site.Drift);
    }

    /// <summary>A domain has each login only once, and the tests share one.</summary>
    private string LoginOf(string name) => $"{name}{site.Root[4..10]}";

    private T Pick<T>(IEnumerable<T> items) => _random.GetItems([.. items], 1)[0];

    private async Task DoAsync(string script)
    {
        _history.Add(script);
        await site.DoAsync(script);
    }

    private async Task ChangeAsync()
    {
        var group = Pick(OwnGroups);
        var member = Pick(site.Cell.Entries.Where(entry => entry.Serial > Cell.Initial.LastSerial && entry != group));
        var user = Pick(site.Cell.Entries.Where(entry => entry is { Id.IsUser: true, Link: not null }));
        var isMember = site.Cell.MembersOf(group.Id).Contains(member.Id);
        switch (_random.Next(10))
        {
            case 0:
                await DoAsync($"delete {group.Name}; group {group.Name}");
                break;
            case 1 when site.Cell.Find(EntryName.Parse($"{user.Name}:{$"{group.Name}".Split(':')[1]}")) is null:
                await DoAsync($"chown {group.Name} {user.Name}; group {group.Name}");
                break;
            case 2:
                await LeaveOrReturnAsync(user);
                break;
            case 3 when !isMember:
                var until = site.Clock.GetUtcNow().UtcDateTime.AddMinutes(1);
                await site.Store.ExecuteAsync(new AddMember(group.Id, member.Id) { Until = until }, Cells.Root);
                _history.Add($"add {group.Name} {member.Name} for a minute");
                break;
            default:
                await DoAsync($"{(isMember ? "remove" : "add")} {group.Name} {member.Name}");
                break;
        }
    }

    private async Task LeaveOrReturnAsync(Entry user)
    {
        var leaves = _leavers.Add($"{user.Name}") || !_leavers.Remove($"{user.Name}");
        _history.Add($"{user.Name} {(leaves ? "leaves" : "returns")}");
        site.Directory.Modify(user.Link!.Dn, "replace", "description", leaves ? "left" : "here");
        await Wait.Until(() => Assert.Equal(leaves, UserStates.HasDeparted(site.Cell.Find(user.Id)!)));
    }

    private async Task CompareAsync(Apache apache)
    {
        if (_random.Next(2) == 0 && site.Cell.Ends.Count > 0)
        {
            site.Clock.Advance(TimeSpan.FromSeconds(61));
            await site.Store.KeyValues.WriteAsync([("any commit", 0, "ends what is due")]);
            _history.Add("a minute passes");
        }

        await Wait.Until(CompareNow, TimeSpan.FromSeconds(30));

        void CompareNow()
        {
            Assert.Equal(0, site.Sync.LocalStatus.Directions[^1].LagChanges);
            foreach (var group in OwnGroups)
            {
                var dn = site.PublicationOf($"{group.Name}").Dn!;
                _groupsByDn.TryAdd(dn, group.Id);
                var holders = People.Select(LoginOf).Where(login => Holds(login, group.Id)).ToList();
                var admitted = People.Select(LoginOf).Where(login => apache.Admits(login, dn)).ToList();
                Assert.Equal(group.Id, _groupsByDn[dn]);
                Assert.True(
                    holders.SequenceEqual(admitted),
                    $"Seed {seed}: {dn} admits {string.Join(' ', admitted)}, for {string.Join(' ', holders)}, after\n{string.Join('\n', _history)}"
                );
            }
        }
    }

    private bool Holds(string login, EntryId group) =>
        site.Cell.Find(EntryName.Parse(login)) is not null && site.CpsOf(login).Contains(group);
}
