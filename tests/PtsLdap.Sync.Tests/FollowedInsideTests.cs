using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Sync.Tests;

/// <summary>A followed group inside a published one.</summary>
[Collection(nameof(SambaAd))]
public sealed class FollowedInsideTests
{
    [Fact]
    public async Task Members_whom_OpenLDAP_hides_are_not_copied_and_those_of_a_posixGroup_arrive()
    {
        await using var site = new Site(new Slapd("access to filter=(cn=secret) attrs=member by users read by * none"));
        site.Follow();
        site.AddEntries("ana", "bo");
        site.AddTeam("secret", site.PersonDn("ana"));
        site.Directory.Edit($"dn: {site.TeamDn("unix")}\nobjectClass: posixGroup\ngidNumber: 7\nmemberUid: bo\n\n");
        await site.StartAsync();

        await site.DoAsync("group bo:spy; add bo:spy ldap:secret; add bo:spy ldap:unix");

        Assert.Equal("bo secret", site.Members("bo:spy"));
        Assert.Contains("may hide the members of ldap:secret", site.PublicationOf("bo:spy").Notes.Single());
        Assert.Equal(new RunCounts(), (await site.Sync.ReconcileAsync(default)).Directions[1].Runs[0].Counts);
    }

    [Fact]
    public async Task The_people_of_a_domain_local_group_arrive_and_those_whom_the_domain_hides_do_not()
    {
        await using var site = new Site(SambaAd.Get());
        site.Follow();
        site.AddEntries("inlocal", "inhidden");
        site.Directory.Edit(
            site.Directory.Group(site.TeamDn("domainlocal"), site.PersonDn("inlocal"))[..^1]
                + "groupType: -2147483644\n\n"
        );
        site.AddTeam("hiddenteam", site.PersonDn("inhidden"));
        SambaAd.AddToAcl(site.TeamDn("hiddenteam"), "(OD;;RP;bf9679c0-0de6-11d0-a285-00aa003049e2;;BG)");
        await site.StartAsync();

        await site.DoAsync("group both; add both ldap:domainlocal; add both ldap:hiddenteam");

        Assert.Equal("hiddenteam inlocal", site.Members("both"));
    }
}
