using PtsLdap.Protection.Revocation;

namespace PtsLdap.Protection.Tests;

public sealed class StaleCpsTests
{
    private static readonly string[] Logins = ["ana", "bo", "cy", "dee", "eli", "kim@partner.example"];
    private static readonly Cell Nested = Cell.Initial.After(
        "user ana; user bo; user cy; group inner; group outer; add inner ana; add inner bo; add outer inner; add outer bo"
    );

    /// <summary>A connection may have been made between any two commands, and keeps the id and the CPS that it got then.</summary>
    [Theory]
    [InlineData(1, false)]
    [InlineData(2, true)]
    [InlineData(5, true)]
    public void Every_connection_whose_rights_are_out_of_date_is_flushed_and_losses_go_first(int depth, bool suspend)
    {
        var policy = new Policy { GroupDepth = depth, SuspendDeparted = suspend };
        var outOfDate = 0;
        for (var seed = 1; seed <= 60; seed++)
        {
            var commands = new RandomCommands(seed);
            var random = new Random(seed);
            var cell = Cell.Initial;
            for (var window = 0; window < 40; window++)
            {
                var connections = new List<Connection>();
                var changes = new List<Change>();
                for (var left = random.Next(1, 12); left > 0; left--)
                {
                    connections.AddRange(Logins.Select(login => Connect(cell, policy, login)));
                    var step = random.Next(10) == 0 ? ChangeOfState(cell, random) : Decide(commands, cell, policy);
                    changes.AddRange(step);
                    cell = step.Aggregate(cell, (before, change) => before.Apply(change));
                }

                outOfDate += AssertFlushed(connections, StaleCps.After(changes, cell, policy), cell, policy);
            }
        }

        Assert.True(outOfDate > 1_000, $"Only {outOfDate} connections were out of date.");
    }

    [Theory]
    [InlineData("remove outer inner", "ana:MassRemoval")]
    [InlineData("remove outer bo", "")]
    [InlineData("remove inner ana; add inner cy", "ana:Removal cy:Grant")]
    [InlineData("add inner cy; remove inner cy", "cy:Removal")]
    [InlineData("delete outer", "ana:MassRemoval bo:Removal")]
    [InlineData("group third; add third outer", "ana:MassGrant bo:MassGrant")]
    [InlineData("rename inner core; flags outer S----; chown outer cy; until core ana 9", "")]
    [InlineData("user dee", "anonymous:Grant")]
    public void Only_those_whose_CPS_has_changed_are_flushed(string script, string expected)
    {
        var stale = StaleAfter(Nested, script);
        var flushed = stale
            .Users.OrderBy(user => user.Key)
            .Select(user => $"{Nested.Find(user.Key)?.Name}:{user.Value}");
        Assert.Equal(expected, string.Join(' ', flushed));
    }

    [Theory]
    [InlineData("192.0.2.7", 1, 0)]
    [InlineData("192.0.2.0", 256, 0)]
    [InlineData("192.0.0.0", 0, 1)]
    public void A_machine_is_flushed_by_address_and_a_small_network_address_by_address(string name, int hosts, int wide)
    {
        var stale = StaleAfter(Nested.After($"user {name}; add inner {name}"), $"delete {name}");
        Assert.Equal(hosts, stale.Hosts.Count);
        Assert.Equal(hosts > 0, stale.Hosts.ContainsKey(0xC000_0207));
        Assert.Equal(wide, stale.WideNetworks.Count);
    }

    [Fact]
    public void When_the_changes_are_unknown_everyone_is_flushed_and_known_losers_go_first()
    {
        var stale = StaleCps.Everyone(Nested.After("delete cy; remove inner ana"), Nested, new Policy());
        var flushed = stale
            .Users.OrderBy(user => user.Key)
            .Select(user => $"{Nested.Find(user.Key)?.Name}:{user.Value}");
        Assert.Equal(["ana:MassRemoval", "bo:Precaution", "cy:MassRemoval", "anonymous:Precaution"], flushed);
    }

    private static int AssertFlushed(List<Connection> connections, StaleCps stale, Cell cell, Policy policy)
    {
        var outOfDate = 0;
        foreach (var old in connections)
        {
            var fresh = Connect(cell, policy, old.Login);
            if (!old.Cps.SetEquals(fresh.Cps))
            {
                outOfDate++;
                var priority = Assert.Contains(old.Id, stale.Users);
                var hasLost = old.Id != EntryId.Anonymous && !old.Cps.IsSubsetOf(fresh.Cps);
                Assert.True(
                    !hasLost || priority <= FlushPriority.MassRemoval,
                    $"{old.Login} has the priority {priority}."
                );
            }
        }

        return outOfDate;
    }

    private static Connection Connect(Cell cell, Policy policy, string login)
    {
        var id = cell.Find(EntryName.Parse(login))?.Id ?? EntryId.Anonymous;
        return new Connection(login, id, [.. new CellView(cell, policy, Caller.Superuser).CpsOf(id).Value]);
    }

    private static IReadOnlyList<Change> Decide(RandomCommands commands, Cell cell, Policy policy)
    {
        var answer = commands.Next(cell).Command.Decide(cell, policy, Caller.Superuser);
        return answer.Refusal is null ? answer.Value.Changes : [];
    }

    private static IReadOnlyList<Change> ChangeOfState(Cell cell, Random random)
    {
        var link = new DirectoryLink("uuid", "uid=x")
        {
            Contested = random.Next(4) == 0,
            Departed = random.Next(3) == 0 ? DateTime.UnixEpoch : null,
        };
        var user = cell.Find(EntryName.Parse(Logins[random.Next(Logins.Length)]));
        return user is null ? [] : [new EntryUpdated(user, user with { Link = link })];
    }

    private static StaleCps StaleAfter(Cell cell, string script)
    {
        var changes = new List<Change>();
        foreach (var line in script.Split("; "))
        {
            var decision = cell.CommandOf(line).Decide(cell, new Policy(), Caller.Superuser).Value;
            changes.AddRange(decision.Changes);
            cell = decision.After;
        }

        return StaleCps.After(changes, cell, new Policy());
    }

    private sealed record Connection(string Login, EntryId Id, HashSet<EntryId> Cps);
}
