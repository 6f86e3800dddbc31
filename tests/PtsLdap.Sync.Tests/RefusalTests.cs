using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Sync.Tests;

/// <summary>Values and names that a directory will never take.</summary>
public sealed class RefusalTests
{
    [Fact]
    public async Task A_refused_member_is_set_aside_alone_in_a_new_group_and_in_an_old_one()
    {
        const string OnlyPeople = "overlay constraint\nconstraint_attribute member regex ^(.*,ou=people,.*)?$";
        await using var site = new Site(new Slapd(OnlyPeople, globals: "moduleload constraint"));
        await site.AddPeopleAsync("ana", "bo", "cy");
        await site.Store.DoAsync(
            "user 192.0.2.7; user 192.0.2.8; group team; add team 192.0.2.7; add team ana; add team bo"
        );
        Assert.Contains("cn=192.0.2.7", (await site.StartAsync()).Problems.Single().Message);
        Assert.Equal("ana bo", site.Members("team"));

        await site.DoAsync("add team 192.0.2.8; remove team bo; add team cy");
        Assert.Equal(("ana cy", 2), (site.Members("team"), site.Status.ProblemCount[SyncProblemKind.SetAside]));

        await site.DoAsync("remove team ana; remove team cy");
        Assert.Equal([""], site.Group("team")!["member"]);

        await site.DoAsync("remove team 192.0.2.7; remove team 192.0.2.8; add team bo");
        Assert.Equal([site.PersonDn("bo")], site.Group("team")!["member"]);
        Assert.False(site.Status.NeedsAttention);
    }

    [Fact]
    public async Task Names_that_only_the_directory_takes_for_equal_are_both_published()
    {
        await using var site = new Site(new Slapd());
        site.Publish.PosixGroups = true;
        await site.AddPeopleAsync("ana", "bo");
        await site.Store.DoAsync("group izmir; add izmir ana; group outer; add outer izmir");
        await site.StartAsync();

        await site.DoAsync("group İzmir; add İzmir bo; add outer İzmir");
        await site.RunAsync();
        var second = site.Cell.Get("İzmir").Id;
        var cn = $"İzmir::{-second.Value}";
        Assert.Equal(("ana", "bo", $"izmir {cn}"), (site.Members("izmir"), site.Members(cn), site.Members("outer")));
        Assert.Equal(
            site.GroupDn(cn),
            site.Sync.Publications.Describe(second, site.Store.ViewFor(Caller.Superuser)).Value.Dn
        );

        await site.ReopenAsync();
        var status = await site.StartAsync();
        Assert.Equal((false, new RunCounts()), (status.NeedsAttention, status.Runs[0].Counts));
        Assert.Empty(site.Drift);
    }
}
