using PtsLdap.Afs.Databases;

namespace PtsLdap.Afs.Tests;

public sealed class CellForOpenAfsTests
{
    private static readonly DirectoryLink Link = new("uuid", "cn=someone");
    private static readonly Cell Base = Cell.Initial.After(
        "user ana; group team; group all; add team ana; add all team"
    );

    [Theory]
    [InlineData(DepartureCause.Disabled, false, "ana::1.")]
    [InlineData(DepartureCause.LeftFilter, true, "ana::1.")]
    [InlineData(DepartureCause.LeftFilter, false, "ana")]
    public void A_suspended_user_keeps_the_id_and_the_groups_but_not_the_login(
        DepartureCause cause,
        bool suspends,
        string name
    )
    {
        var ana = Base.Get("ana");
        var departed = ana with { Match = Link with { Departed = DateTime.UnixEpoch, DepartureCause = cause } };

        var exported = CellForOpenAfs.Of(
            Base.Apply(new EntryUpdated(ana, departed)),
            new Policy { SuspendDeparted = suspends }
        );

        Assert.Equal(ana.Id, exported.Get(name).Id);
        Assert.Equal(Base.GroupsOf(ana.Id), exported.GroupsOf(ana.Id));
    }

    [Fact]
    public void A_followed_group_stays_hidden_and_closed()
    {
        var team = Base.Get("team");
        var followed = team with { Link = Link, Flags = PrivacyFlags.TryParse("SOMAr") };

        var exported = CellForOpenAfs.Of(Base.Apply(new EntryUpdated(team, followed)), new Policy());

        Assert.Equal("SO---", exported.Get("team").Flags.ToString());
    }

    [Fact]
    public void Nesting_that_does_not_count_is_left_out_and_other_rules_are_named_as_options()
    {
        var policy = new Policy
        {
            NestedGroups = false,
            Restricted = true,
            GroupDepth = 2,
        };

        Assert.Empty(CellForOpenAfs.Of(Base, policy).MembersOf(Base.Get("all").Id));
        Assert.Equal(["-restricted", "-groupdepth 2"], CellForOpenAfs.PtServerOptionsFor(policy));
    }
}
