namespace PtsLdap.Sync.Tests;

/// <summary>Whom the directory counts as a member.</summary>
public abstract partial class FollowContract
{
    [Fact]
    public async Task The_depth_of_nesting_inside_the_directory_costs_nobody_a_group()
    {
        await using var site = NewSite("ana");
        var inner = site.PersonDn("ana");
        foreach (var name in Enumerable.Range(1, 8).Select(level => $"n{level}"))
        {
            Team(site, name, inner);
            inner = TeamDn(site, name);
        }

        await site.StartAsync();
        await site.Store.DoAsync("group local; add local ldap:n8");
        Assert.Contains(site.Cell.Get("local").Id, site.CpsOf("ana"));

        site.Directory.Modify(TeamDn(site, "n5"), "replace", "member", site.Directory.ServiceDn);
        await Wait.Until(() => Assert.DoesNotContain(site.Cell.Get("ldap:n8").Id, site.CpsOf("ana")));
        Assert.Equal("ldap:n1 ldap:n2 ldap:n3", Members(site, "ldap:n4"));
    }

    [Fact]
    public async Task A_group_loses_its_last_member_and_is_not_taken_for_unreadable()
    {
        await using var site = NewSite("ana");
        Team(site, "staff", site.PersonDn("ana"));
        await site.StartAsync();

        // OpenLDAP demands a member, so sites leave an empty DN there.
        site.Directory.Modify(TeamDn(site, "staff"), "replace", "member", site.Directory is Slapd ? [""] : []);

        await Wait.Until(() => Assert.Equal("", Members(site, "ldap:staff")));
        Assert.False(site.Status.NeedsAttention);
    }

    [Fact]
    public async Task Nesting_carries_no_group_past_one_that_may_gain_no_members()
    {
        await using var site = NewSite("ana", "eve");
        site.Settings.Follow!.Trusted = ["ldap:ops"];
        Team(site, "inner", site.PersonDn("ana"));
        Team(site, "ops", TeamDn(site, "inner"));
        Team(site, "intruders", site.PersonDn("eve"));
        await site.StartAsync();
        await site.Store.DoAsync("add system:administrators ldap:ops");

        site.Directory.Modify(TeamDn(site, "inner"), "add", "member", TeamDn(site, "intruders"));

        await Wait.Until(() => Assert.Equal("ldap:inner", Assert.Single(site.Status.Problems).Name));
        Assert.DoesNotContain(EntryId.Administrators, site.CpsOf("eve"));
    }
}
