using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

[Collection(nameof(Ds389))]
public sealed class LargeGroupTests
{
    [Theory]
    [InlineData("OpenLdap")]
    [InlineData("389")]
    public async Task A_large_group_is_published_and_one_more_member_is_one_value(string kind)
    {
        var members = MembersToPublishTo(kind);
        await using var site = new Site(kind == "389" ? Ds389.Get() : new Slapd(ldif: PeopleLdif(members + 1)));
        using var crowd = (site.Directory as Ds389)?.Import(PeopleLdif(members + 1));
        using var proxy = new LdapProxy(site.Directory.Url, asWindows: false);
        (site.Settings.Url, site.Settings.PeopleBase) = ([proxy.Url], "ou=crowd,dc=example,dc=com");
        await site.Store.DoAsync($"group big; user u{members}");
        await site.Store.FillAsync("big", members);
        Assert.Empty((await site.StartAsync()).Problems);
        Assert.Equal(members, site.Group("big")!["member"].Length);

        proxy.Writes.Clear();
        await site.DoAsync($"add big u{members}");
        Assert.Equal([1], proxy.Writes);
        Assert.Equal(members + 1, site.Group("big")!["member"].Length);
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

    /// <summary>389 DS takes minutes for 100,000, so it gets fewer unless PTSLDAP_TEST_MEMBERS says otherwise.</summary>
    private static int MembersToPublishTo(string kind)
    {
        if (int.TryParse(Environment.GetEnvironmentVariable("PTSLDAP_TEST_MEMBERS"), out var members))
        {
            return members;
        }

        return kind == "389" ? 20_000 : 100_000;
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
