namespace PtsLdap.Protection.Tests;

public sealed class UserStateTests
{
    private static readonly Cell Base = Cell.Initial.After("user ana; group team; add team ana");
    private static readonly DirectoryLink Link = new("uuid", "uid=ana");

    [Theory]
    [InlineData(false, false, false, true, true)]
    [InlineData(false, false, true, true, true)]
    [InlineData(true, false, false, true, false)]
    [InlineData(true, false, true, false, false)]
    [InlineData(false, true, false, false, false)]
    [InlineData(true, true, false, false, false)]
    public void The_CPS_and_every_kind_of_caller_agree_on_who_may_act(
        bool departed,
        bool contested,
        bool suspendDeparted,
        bool mayActOnRx,
        bool mayActOverHttp
    )
    {
        var link = Link with { Departed = departed ? DateTime.UnixEpoch : null, Contested = contested };
        var cell = After(new SetLink(Base.Get("ana").Id, link));
        var ana = cell.Get("ana");
        var team = cell.Get("team").Id;
        var policy = new Policy { SuspendDeparted = suspendDeparted };
        var fileServer = new CellView(cell, policy, Caller.Superuser);

        EntryId[] cps = mayActOnRx ? [team, EntryId.AuthUser, EntryId.AnyUser, ana.Id] : [EntryId.AnyUser];
        Assert.Equal(cps, fileServer.CpsOf(ana.Id).Value);
        Assert.Equal(cps, fileServer.CpsOf(ana.Id, host: 1).Value);
        Assert.Equal(mayActOnRx, fileServer.IsMember(ana.Id, team).Value);
        Assert.Equal(mayActOnRx, MayCreateGroup(new Caller.Local("ana")));
        Assert.Equal(mayActOverHttp, MayCreateGroup(new Caller.OfEntry(ana)));

        bool MayCreateGroup(Caller caller) =>
            cell.CommandOf("group ana:new").Decide(cell, policy, caller).Refusal is null;
    }

    [Fact]
    public void A_user_who_does_not_follow_the_directory_can_be_contested_too()
    {
        var cell = After(new SetMatch(Base.Get("ana").Id, Link with { Contested = true }));
        Assert.Null(new Caller.Local("ana").IdIn(cell));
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
