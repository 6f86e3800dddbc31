namespace PtsLdap.Protection.Tests;

/// <summary>The reads that look at many entries must agree with the rules for one, in cells made at random.</summary>
public sealed class BrowsingTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Effective_members_are_those_whose_CPS_has_the_group(int seed)
    {
        var (cell, policy) = RandomCell(seed);
        var view = new CellView(cell, policy, Caller.Superuser);
        var users = cell.Entries.Select(entry => entry.Id).Where(id => id.IsUser).ToList();
        Assert.All(cell.Entries.Where(entry => entry.Id.IsGroup), group =>
        {
            var effective = view.EffectiveMembersOf(group.Id).Value;
            var holders = users.Where(user => view.CpsOf(user).Value.Contains(group.Id)).Order();
            Assert.True(effective.Unlisted.Count > 0 || holders.SequenceEqual(effective.Users));
            Assert.All(effective.Through, pair => Assert.Contains(pair.Key, cell.MembersOf(pair.Value)));
        });
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Every_visible_group_that_a_user_can_change_is_among_the_managed_ones(int seed)
    {
        var (cell, policy) = RandomCell(seed);
        var views = cell.Entries.Select(entry => new CellView(cell, policy, new Caller.Local($"{entry.Name}")));
        var ordinaryUsers = views.Where(view => view is { IsSignedIn: true, IsAdministrator: false }).ToList();
        Assert.NotEmpty(ordinaryUsers);
        Assert.All(ordinaryUsers, view =>
        {
            var visible = cell
                .Entries.Where(entry => entry.Id.IsGroup && view.Examine(entry.Id).Refusal is null)
                .ToList();
            var changeable = visible.Where(group => view.PowersOver(group) is { Add: true } or { Remove: true });
            var managed = view.GroupsThatCallerManages().All;
            Assert.Equal(changeable, visible.Where(group => managed.Contains(group.Id)));
        });
    }

    [Fact]
    public void A_private_inner_group_is_named_and_not_opened()
    {
        var cell = Cell.Initial.After(
            "user ana; user bo; group outer; group inner; flags inner S----; add outer inner; add outer ana; add inner bo"
        );
        var effective = new CellView(cell, new Policy(), new Caller.Local("ana"))
            .EffectiveMembersOf(cell.Get("outer").Id)
            .Value;
        Assert.Equal([cell.Get("ana").Id], effective.Users);
        Assert.Equal([cell.Get("inner").Id], effective.Unlisted);
    }

    [Fact]
    public void Near_names_come_nearest_first_and_leave_out_hidden_entries()
    {
        var cell = Cell.Initial.After("user jerri; user terry; user terrx; user bo; flags terrx -----");
        var near = new CellView(cell, new Policy(), new Caller.Local("bo")).NearNames(["Tery", "terri", "xy"]);
        Assert.Equal(["terry"], near["Tery"].Select(entry => $"{entry.Name}"));
        Assert.Equal(["jerri", "terry"], near["terri"].Select(entry => $"{entry.Name}"));
        Assert.Empty(near["xy"]);
    }

    private static (Cell Cell, Policy Policy) RandomCell(int seed)
    {
        var policy = new Policy { GroupDepth = 1 + (seed % 3), NestedGroups = seed % 5 != 0 };
        var commands = new RandomCommands(seed);
        var cell = Cell.Initial;
        for (var step = 0; step < 400; step++)
        {
            var decision = commands.Next(cell).Command.Decide(cell, new Policy(), Caller.Superuser);
            cell = decision.Refusal is null ? decision.Value.After : cell;
        }

        return (cell, policy);
    }
}
