namespace PtsLdap.Protection.Tests;

/// <summary>The rules that the transcripts do not reach: the settings, and where PtsLdap is stricter than OpenAFS.</summary>
public sealed class RuleTests
{
    private static readonly Cell Base = Cell.Initial.After("user ana; user bo; group ana:team; add ana:team bo");
    private static readonly Caller Ana = new Caller.Local("ana");
    private static readonly Policy Usual = new();

    [Theory]
    [InlineData("group ana:more")]
    [InlineData("add ana:team ana")]
    [InlineData("remove ana:team bo")]
    [InlineData("rename ana:team ana:crew")]
    [InlineData("flags ana:team S----")]
    [InlineData("delete ana:team")]
    public void A_restricted_cell_lets_only_administrators_change_things(string line)
    {
        var restricted = new Policy { Restricted = true };
        Assert.Null(Base.CommandOf(line).Decide(Base, Usual, Ana).Refusal);
        Assert.Equal(RefusalCode.PermissionDenied, Base.CommandOf(line).Decide(Base, restricted, Ana).Refusal?.Code);
        Assert.Null(Base.CommandOf(line).Decide(Base, restricted, Caller.Superuser).Refusal);
    }

    [Fact]
    public void Restricting_anonymous_leaves_only_name_lookup()
    {
        var (view, team) = (
            new CellView(Base, new Policy { RestrictAnonymous = true }, Caller.Anonymous),
            Base.Get("ana:team")
        );
        Refusal?[] refusals =
        [
            view.Examine(team.Id).Refusal,
            view.Membership(team.Id).Refusal,
            view.Owned(team.Id).Refusal,
            view.Groups(team.Id).Refusal,
            view.Names().Refusal,
            view.MaxIds().Refusal,
            view.CpsOf(team.Id).Refusal,
            view.CpsOfHost(1).Refusal,
            view.IsMember(Base.Get("bo").Id, team.Id).Refusal,
        ];
        Assert.All(refusals, refusal => Assert.Equal(RefusalCode.PermissionDenied, refusal?.Code));
        Assert.Equal(team.Id, view.IdOf(team.Name, new LocalRealms(null, [], [])));
    }

    [Fact]
    public void Default_flags_govern_entries_whose_flags_were_never_set()
    {
        var (policy, cell) = (
            new Policy { DefaultGroupFlags = PrivacyFlags.TryParse("S----")!.Value },
            Base.After("group ana:open; flags ana:open S-M--")
        );
        var view = new CellView(cell, policy, Caller.Anonymous);
        Assert.NotNull(view.Membership(cell.Get("ana:team").Id).Refusal);
        Assert.Null(view.Membership(cell.Get("ana:open").Id).Refusal);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void Nesting_counts_to_the_set_depth_and_one_further_in_a_CPS(int depth)
    {
        var cell = Enumerable
            .Range(1, 8)
            .Aggregate(Base, (sum, n) => sum.After($"group g{n}; add g{n} {(n == 1 ? "ana" : $"g{n - 1}")}"))
            .After("add g1 g8");
        var (view, ana) = (new CellView(cell, new Policy { GroupDepth = depth }, Caller.Superuser), cell.Get("ana").Id);
        Assert.Equal(depth, Enumerable.Range(1, 8).Count(n => view.IsMember(ana, cell.Get($"g{n}").Id).Value));
        Assert.Equal(
            depth + 1,
            Enumerable.Range(1, 8).Count(n => view.CpsOf(ana).Value.Contains(cell.Get($"g{n}").Id))
        );
    }

    [Fact]
    public void Without_nesting_a_group_is_no_member_and_old_nesting_grants_nothing()
    {
        var (flat, cell) = (
            new Policy { NestedGroups = false },
            Base.After("group outer; group other; add outer ana:team")
        );
        Assert.Equal(
            RefusalCode.NotUser,
            cell.CommandOf("add other ana:team").Decide(cell, flat, Caller.Superuser).Refusal?.Code
        );
        Assert.DoesNotContain(
            cell.Get("outer").Id,
            new CellView(cell, flat, Caller.Superuser).CpsOf(cell.Get("bo").Id).Value
        );
        Assert.Empty(cell.After("remove outer ana:team", flat).MembersOf(cell.Get("outer").Id));
    }

    [Fact]
    public void A_used_id_is_not_allocated_again_even_after_setmax()
    {
        var (bo, team) = (Base.Get("bo").Id, Base.Get("ana:team").Id);
        var rewound = new SetMaxIds(0, -205)
            .Decide(Base.After("delete bo; delete ana:team"), Usual, Caller.Superuser)
            .Value.After;
        Assert.Equal(
            RefusalCode.PermissionDenied,
            new CreateGroup(EntryName.Parse("ana:grab"), Id: team).Decide(rewound, Usual, Ana).Refusal?.Code
        );

        var cell = rewound.After("user cy; group ana:new");
        Assert.Equal((bo.Value + 1, team.Value - 1), (cell.Get("cy").Id.Value, cell.Get("ana:new").Id.Value));
    }

    [Theory]
    [InlineData("system:administrators")]
    [InlineData("afs")]
    [InlineData("ana:team")]
    [InlineData("")]
    public void No_principal_is_a_group_or_the_superuser(string name) =>
        Assert.Null(new Caller.Local(name).IdIn(Base, new Policy()));

    [Fact]
    public void A_caller_tied_to_an_entry_is_not_its_successor()
    {
        var bo = Base.Get("bo");
        var again = new CreateUser(bo.Name, bo.Id).Decide(Base.After("delete bo"), Usual, Caller.Superuser).Value.After;
        Assert.Equal(bo.Id, new Caller.OfEntry(bo).IdIn(Base.After("rename bo robert"), new Policy()));
        Assert.Null(new Caller.OfEntry(bo).IdIn(again, new Policy()));
    }

    [Fact]
    public void A_foreign_user_may_register_and_do_nothing_more()
    {
        var (cell, kim) = (
            Base.After("group system:authuser@partner.example system:administrators"),
            new Caller.Foreign("kim@partner.example")
        );
        Assert.NotNull(cell.CommandOf("user lee@partner.example").Decide(cell, Usual, kim).Refusal);

        cell = cell.CommandOf("user kim@partner.example").Decide(cell, Usual, kim).Value.After;
        Assert.NotNull(cell.CommandOf("group ana:gift ana").Decide(cell, Usual, kim).Refusal);
        Assert.NotNull(new CellView(cell, Usual, kim).Examine(cell.Get("ana").Id).Refusal);
    }

    [Fact]
    public void A_host_holds_the_groups_of_its_wildcards_but_not_of_a_group_named_like_it()
    {
        var cell = Base.After(
            "user 192.0.0.0; group net; add net 192.0.0.0; group 192.0.2.7; group outer; add outer 192.0.2.7"
        );
        Assert.Equal([cell.Get("net").Id], new CellView(cell, Usual, Caller.Superuser).CpsOfHost(0xC000_0207).Value);
    }
}
