namespace PtsLdap.Sync.Tests;

[Collection(nameof(Ds389))]
public sealed class LargeGroupTests
{
    [Theory]
    [InlineData("OpenLdap")]
    [InlineData("389")]
    public async Task A_group_of_100000_is_published_and_one_more_member_is_one_value(string kind)
    {
        const int Members = 100_000;
        await using var site = new Site(kind == "389" ? Ds389.Get() : new Slapd(ldif: PeopleLdif(Members + 1)));
        (site.Directory as Ds389)?.Import(PeopleLdif(Members + 1));
        using var proxy = new LdapProxy(site.Directory.Url, asWindows: false);
        (site.Settings.Url, site.Settings.PeopleBase) = ([proxy.Url], "ou=crowd,dc=example,dc=com");
        await site.Store.DoAsync($"group big; user u{Members}");
        await site.Store.FillAsync("big", Members);
        Assert.Empty((await site.StartAsync()).Troubles);
        Assert.Equal(Members, site.Group("big")!["member"].Length);

        proxy.Writes.Clear();
        await site.DoAsync($"add big u{Members}");
        Assert.Equal([1], proxy.Writes);
        Assert.Equal(Members + 1, site.Group("big")!["member"].Length);
    }

    [Fact]
    public async Task Forced_ranges_and_pages_are_read_whole_and_no_write_has_5000_values()
    {
        const int Members = 6_100;
        await using var site = new Site(new Slapd(ldif: PeopleLdif(Members)));
        using var proxy = new LdapProxy(site.Directory.Url, asWindows: true);
        (site.Settings.Url, site.Settings.PeopleBase) = ([proxy.Url], "ou=crowd,dc=example,dc=com");
        site.Settings.Follow = new FollowSettings
        {
            Users = { Filter = "(uid=*)" },
            Groups = new FollowedGroups { Base = site.Teams },
        };
        site.Directory.Edit(
            site.Directory.Group(
                $"cn=all,{site.Teams}",
                [.. Enumerable.Range(0, Members).Select(n => $"uid=u{n},{site.Settings.PeopleBase}")]
            )
        );
        await site.Store.DoAsync("group big");
        await site.Store.FillAsync("big", Members);
        await site.StartAsync();
        await site.RunAsync();
        Assert.Equal(
            (Members, Members),
            (site.Group("big")!["member"].Length, site.Cell.MembersOf(site.Cell.Get("ldap:all").Id).Count)
        );
        Assert.InRange(proxy.Writes.Max(), 1_000, 4_999);

        proxy.Writes.Clear();
        await site.RunAsync();
        Assert.Empty(proxy.Writes);
        Assert.True(proxy.RangesAsked >= 8);
    }

    private static string PeopleLdif(int count) =>
        Unit("ou=crowd,dc=example,dc=com")
        + string.Concat(
            Enumerable
                .Range(0, count)
                .Select(n =>
                    $"dn: uid=u{n},ou=crowd,dc=example,dc=com\nobjectClass: top\nobjectClass: account\nuid: u{n}\n\n"
                )
        );
}
