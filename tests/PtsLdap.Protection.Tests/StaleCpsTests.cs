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
    public void Every_connection_whose_rights_are_out_of_date_is_flushed(int depth, bool suspend)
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

                outOfDate += AssertFlushed(
                    connections,
                    UsersIn(OfRandomCauses(changes, cell, policy, random)),
                    cell,
                    policy
                );
            }
        }

        Assert.True(outOfDate > 1_000, $"Only {outOfDate} connections were out of date.");
    }

    [Theory]
    [InlineData("remove outer inner", "ana")]
    [InlineData("remove outer bo", "")]
    [InlineData("remove inner ana; add inner cy", "ana cy")]
    [InlineData("add inner cy; remove inner cy", "cy")]
    [InlineData("delete outer", "ana bo")]
    [InlineData("group third; add third outer", "ana bo")]
    [InlineData("rename inner core; flags outer S----; chown outer cy; until core ana 9", "")]
    [InlineData("user dee", "anonymous")]
    public void Only_those_whose_CPS_has_changed_are_flushed(string script, string expected)
    {
        var flushed = UsersIn(StaleAfter(Nested, script)).Order().Select(user => $"{Nested.Find(user)?.Name}");

        Assert.Equal(expected, string.Join(' ', flushed));
    }

    [Theory]
    [InlineData("192.0.2.7", 1, 0)]
    [InlineData("192.0.2.0", 256, 0)]
    [InlineData("192.0.0.0", 0, 1)]
    public void A_machine_is_flushed_by_address_and_a_small_network_address_by_address(string name, int hosts, int wide)
    {
        var stale = Assert.Single(StaleAfter(Nested.After($"user {name}; add inner {name}"), $"delete {name}"));

        Assert.Equal(hosts, stale.Targets.Keys.Count(target => target.IsHost));
        Assert.Equal(hosts > 0, stale.Targets.ContainsKey(FlushTarget.OfHost(0xC000_0207)));
        Assert.Equal(wide, stale.WideNetworks.Count);
    }

    [Fact]
    public void When_the_changes_are_unknown_everyone_is_flushed_and_known_losers_have_their_own_lane()
    {
        var stale = StaleCps.Everyone(Nested.After("delete cy; remove inner ana"), Nested, new Policy());

        var flushed = stale
            .Targets.OrderBy(target => target.Key.Value)
            .Select(target => $"{Nested.Find(new EntryId(target.Key.Value))?.Name}:{target.Value}");
        Assert.Equal(["ana:ManyLosses", "bo:Many", "cy:ManyLosses", "anonymous:Many"], flushed);
    }

    private static int AssertFlushed(List<Connection> connections, HashSet<EntryId> flushed, Cell cell, Policy policy)
    {
        var outOfDate = connections.FindAll(old => !old.Cps.SetEquals(Connect(cell, policy, old.Login).Cps));
        Assert.All(outOfDate, old => Assert.Contains(old.Id, flushed));
        return outOfDate.Count;
    }

    private static List<StaleCps> OfRandomCauses(List<Change> changes, Cell cell, Policy policy, Random random) =>
        [.. StaleCps.After(changes.ToLookup(_ => $"{random.Next(3)}"), cell, policy).Values];

    private static HashSet<EntryId> UsersIn(List<StaleCps> stale)
    {
        var named = stale.SelectMany(ofCause => ofCause.Targets.Keys).Where(target => !target.IsHost);
        var swept = stale
            .SelectMany(ofCause => ofCause.Sweeps.Values)
            .SelectMany(sweep => sweep.Candidates().Where(sweep.Touches));
        return [.. named.Select(target => new EntryId(target.Value)), .. swept];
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

    private static List<StaleCps> StaleAfter(Cell cell, string script)
    {
        var changes = new List<Change>();
        foreach (var line in script.Split("; "))
        {
            var decision = cell.CommandOf(line).Decide(cell, new Policy(), Caller.Superuser).Value;
            changes.AddRange(decision.Changes);
            cell = decision.After;
        }

        return [.. StaleCps.After(changes.ToLookup(_ => "one cause"), cell, new Policy()).Values];
    }

    private sealed record Connection(string Login, EntryId Id, HashSet<EntryId> Cps);
}
