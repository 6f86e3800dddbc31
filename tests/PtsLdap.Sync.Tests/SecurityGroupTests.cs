namespace PtsLdap.Sync.Tests;

[Collection(nameof(SambaAd))]
public sealed class SecurityGroupTests
{
    [Fact]
    public async Task By_default_the_groups_that_users_make_add_nothing_to_a_Windows_token()
    {
        await using var site = new Site(SambaAd.Get());
        await site.AddPeopleAsync("ana", "eve");
        await site.Store.DoAsync("group physics; group eve:trap; add physics ana; add eve:trap ana");
        site.Publish.SecurityGroups = true;
        await site.StartAsync();
        Assert.Equal([true, true], IsInToken("physics", "eve:trap"));

        await site.StopAsync();
        site.Publish.SecurityGroups = null;
        await site.StartAsync();
        await site.DoAsync("group eve:later; add eve:later ana");

        Assert.Equal([true, false, false], IsInToken("physics", "eve:trap", "eve:later"));
        Assert.Equal(("ana", "ana"), (site.Members("eve:trap"), site.Members("eve:later")));
        Assert.Empty(site.Drift);

        IEnumerable<bool> IsInToken(params string[] groups)
        {
            var token = site.Directory.Read(site.PersonDn("ana"), "tokenGroups")["tokenGroups"];
            return groups.Select(group => token.Contains(site.Group(group)!["objectSid"].Single()));
        }
    }
}
