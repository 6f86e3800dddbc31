using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

/// <summary>The other tests leave Directory.Kind unset, and so show that each kind is detected.</summary>
[Collection(nameof(Ds389))]
public sealed class KindTests
{
    [Fact]
    public async Task A_wrong_kind_is_objected_to_and_its_links_outlast_the_correction()
    {
        await using var site = new Site(Ds389.Get());
        site.Directory.Modify(
            site.Root,
            "add",
            "aci",
            $"(targetattr=\"entryUUID\")(version 3.0; acl \"x\"; allow (read, search) userdn=\"ldap:///{site.Directory.ServiceDn}\";)"
        );
        site.Settings.Kind = DirectoryKind.OpenLdap;
        site.Follow();
        site.AddEntries("ana", "bo");
        site.AddTeam("staff", site.PersonDn("ana"), site.PersonDn("bo"));
        await site.Store.DoAsync("group team");
        Assert.Contains("says that it is 389", (await site.StartAsync()).Problems.Single().Message);
        Assert.Equal("directory kind", site.Doctor().Single(finding => !finding.Passed).Check);

        site.Directory.Modify(site.PersonDn("bo"), "add", "nsAccountLock", "TRUE");
        await Wait.Until(() => Assert.Equal("ana", site.AfsMembers("ldap:staff")));

        var ana = site.Cell.Get("ana");
        await site.StopAsync();
        site.Settings.Kind = DirectoryKind.Detect;
        Assert.False((await site.StartAsync()).NeedsAttention);
        Assert.Equal(ana, site.Cell.Get("ana"));
        Assert.DoesNotContain(site.Doctor(), finding => !finding.Passed);

        await site.DoAsync("add team ana");
        Assert.Equal([site.PersonDn("ana")], site.Group("team")!["member"]);
    }
}
