namespace PtsLdap.Protection.Tests;

public sealed class UserStateTests
{
    private static readonly Cell Base = Cell.Initial.After("user ana; group team; add team ana");
    private static readonly DirectoryLink Link = new("uuid", "uid=ana");
    private static readonly LocalRealms Realms = new("example.com", [], []);

    [Theory]
    [InlineData("bo", "bo::2.")]
    [InlineData("bo.admin", "bo_admin::2.")]
    [InlineData("zoë_roe", "zo__roe::2.")]
    public void Only_file_servers_know_a_suspended_user_by_another_name_which_leads_back_to_the_id(
        string login,
        string shown
    )
    {
        var active = Base.After($"user {login}");
        var user = active.Entries.Last();
        var suspended = active.Apply(new EntryUpdated(user, user with { Link = Link with { Contested = true } }));
        var fileServer = new CellView(suspended, new Policy(), Caller.FileServer);
        var pts = new CellView(suspended, new Policy(), Caller.Superuser);

        Assert.Equal(shown, fileServer.Names().Value(user.Id).ToString());
        Assert.Equal(user.Id, fileServer.IdOf(EntryName.Parse(shown), Realms));
        Assert.Null(fileServer.IdOf(EntryName.Parse($"x{shown}"), Realms));
        Assert.Equal(user.Id, pts.IdOf(user.Name, Realms));
        Assert.Equal(user.Name, pts.Names().Value(user.Id));
        Assert.Null(new CellView(active, new Policy(), Caller.FileServer).IdOf(EntryName.Parse(shown), Realms));
    }

    [Theory]
    [InlineData(null, false, false, true, true)]
    [InlineData(null, false, true, true, true)]
    [InlineData(DepartureCause.LeftFilter, false, false, true, false)]
    [InlineData(DepartureCause.LeftFilter, false, true, false, false)]
    [InlineData(DepartureCause.Disabled, false, false, false, false)]
    [InlineData(DepartureCause.Gone, false, false, false, false)]
    [InlineData(null, true, false, false, false)]
    [InlineData(DepartureCause.LeftFilter, true, false, false, false)]
    public void The_CPS_and_every_kind_of_caller_agree_on_who_may_act(
        DepartureCause? cause,
        bool contested,
        bool suspendDeparted,
        bool mayActOnRx,
        bool mayActOverHttp
    )
    {
        var link = Link with
        {
            Departed = cause is null ? null : DateTime.UnixEpoch,
            DepartureCause = cause,
            Contested = contested,
        };
        var cell = After(new SetLink(Base.Get("ana").Id, link));
        var ana = cell.Get("ana");
        var team = cell.Get("team").Id;
        var policy = new Policy { SuspendDeparted = suspendDeparted };
        var fileServer = new CellView(cell, policy, Caller.FileServer);

        EntryId[] cps = mayActOnRx ? [team, EntryId.AuthUser, EntryId.AnyUser, ana.Id] : [EntryId.AnyUser];
        Assert.Equal(cps, fileServer.CpsOf(ana.Id).Value);
        Assert.Equal(cps, fileServer.CpsOf(ana.Id, host: 1).Value);
        Assert.Equal(mayActOnRx, fileServer.IsMember(ana.Id, team).Value);
        Assert.Equal(mayActOnRx, fileServer.IdOf(ana.Name, Realms) is not null);
        Assert.Equal(mayActOnRx, MayCreateGroup(new Caller.Local("ana")));
        Assert.Equal(mayActOverHttp, MayCreateGroup(new Caller.OfEntry(ana)));

        bool MayCreateGroup(Caller caller) =>
            cell.CommandOf("group ana:new").Decide(cell, policy, caller).Refusal is null;
    }

    [Fact]
    public void A_user_who_does_not_follow_the_directory_can_be_contested_or_depart_too()
    {
        var contested = After(new SetMatch(Base.Get("ana").Id, Link with { Contested = true }));
        var departed = After(new SetMatch(Base.Get("ana").Id, Link with { Departed = DateTime.UnixEpoch }));

        Assert.Null(new Caller.Local("ana").IdIn(contested, new Policy()));
        Assert.Null(new Caller.Local("ana").IdIn(departed, new Policy { SuspendDeparted = false }));
    }

    [Theory]
    [InlineData("SOMa-", null, "SO-a-")]
    [InlineData("S-M--", "S-m--", "S-m--")]
    [InlineData("S-m--", "S-M--", "S-m--")]
    [InlineData("S-M--", "S-M--", "S-M--")]
    public void A_followed_group_shows_its_members_no_more_widely_than_the_setting(
        string own,
        string? setting,
        string applied
    )
    {
        var policy = setting is null
            ? new Policy()
            : new Policy { FollowedGroupLimit = PrivacyFlags.TryParse(setting)!.Value };
        var group = Base.Get("team") with { Flags = PrivacyFlags.TryParse(own), Link = Link with { KeepsName = true } };

        Assert.Equal(applied, policy.FlagsOf(group).ToString());
    }

    [Fact]
    public void A_planned_command_is_refused_if_its_entry_has_changed_since()
    {
        var seen = Base.Get("ana");
        var planned = new IfUnchanged(seen, new SetLink(seen.Id, Link));
        Assert.Null(planned.Decide(Base, new Policy(), Caller.Sync).Refusal);
        Assert.NotNull(planned.Decide(Base.After("rename ana bo"), new Policy(), Caller.Sync).Refusal);
    }

    [Fact]
    public void An_id_from_the_directory_leaves_the_counter_alone()
    {
        var hire = new CreateUser(EntryName.Parse("bo"), new EntryId(41_001)) { Link = Link };
        var cell = hire.Decide(Base, new Policy(), Caller.Sync).Value.After.After("user 192.0.2.7");
        Assert.Equal(2, cell.Get("192.0.2.7").Id.Value);
    }

    private static Cell After(Command command) => command.Decide(Base, new Policy(), Caller.Superuser).Value.After;
}
