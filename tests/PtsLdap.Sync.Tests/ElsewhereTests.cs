using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

/// <summary>The cell follows Active Directory, and publishes to an OpenLDAP of its own.</summary>
[Collection(nameof(SambaAd))]
public sealed class ElsewhereTests
{
    [Fact]
    public async Task Followed_groups_and_their_people_arrive_for_Apache_and_sssd_and_each_direction_fails_alone()
    {
        using var own = new Slapd();
        await using var site = new Site(SambaAd.Get());
        var published = PublishTo(own, site);
        site.Publish.PosixGroups = true;
        site.Follow();
        site.AddEntries("awayana", "awaybo");
        site.AddTeam("awaystaff", site.PersonDn("awayana"), site.PersonDn("awaybo"));
        await site.StartAsync();
        await site.DoAsync("group wiki; add wiki ldap:awaystaff");
        using var apache = new Apache(own, published);
        var wiki = $"cn=wiki,ou=groups,{published}";

        Assert.Equal((true, true), (apache.Admits("awayana", wiki), apache.Admits("awaybo", wiki)));
        Assert.Empty(site.Directory.Search(site.Base));
        Assert.All(site.Doctor(), finding => Assert.True(finding.Passed, finding.Detail));
        string[] client =
        [
            Repository.In("tests", "lab", "bin", "as-unix-client"),
            "sssd",
            "rfc2307",
            own.Url,
            published,
            own.ServiceDn,
            TestDirectory.ServicePassword,
        ];
        Assert.Matches(
            "^wiki:.*:(awayana,awaybo|awaybo,awayana)$",
            Shell.Run([.. client, "getent", "group", "wiki"]).Ok().Trim()
        );

        own.Kill();
        site.Directory.Modify(site.PersonDn("awaybo"), "replace", "userAccountControl", "546");
        await Wait.Until(() => Assert.Equal([EntryId.AnyUser], site.CpsOf("awaybo")));
        await Wait.Until(() =>
            Assert.Contains("Directory.Publish.Url", site.Sync.LocalStatus.Directions[1].Error ?? "")
        );
        Assert.Null(site.Status.Error);
        own.Start();

        await Wait.Until(() => Assert.Empty(own.Search(published, "(|(uid=awaybo)(memberUid=awaybo))")));
        using var restarted = new Apache(own, published);
        Assert.Equal((true, false), (restarted.Admits("awayana", wiki), restarted.Admits("awaybo", wiki)));
    }

    [Fact]
    public async Task A_person_of_the_other_directory_is_named_by_their_entry_and_private_members_stay_out()
    {
        using var own = new Slapd();
        await using var site = new Site(new Slapd());
        var published = PublishTo(own, site);
        site.Publish.PeopleBase = $"ou=people,{own.Suffix}";
        own.Edit(
            TestDirectory.Unit(site.Publish.PeopleBase) + own.Person($"cn=Ana Roe,{site.Publish.PeopleBase}", "ana")
        );
        site.Follow();
        site.AddEntries("ana", "bo");
        await site.StartAsync();

        await site.DoAsync("group open; add open ana; group private; flags private S-m--; add private bo");

        Assert.Equal([$"cn=Ana Roe,{site.Publish.PeopleBase}"], own.Search(published, "(cn=open)").Single()["member"]);
        Assert.Empty(own.Search(published, "(uid=bo)"));
    }

    [Fact]
    public void The_followed_directorys_password_never_goes_to_the_other()
    {
        var settings = new DirectorySettings
        {
            Url = ["ldaps://ad.example.com"],
            BindDn = "reader",
            Password = "secret",
            PeopleBase = "dc=ad",
            Publish = new() { Base = "ou=afs", Url = ["ldap://own.example.com"] },
        };

        Assert.Collection(
            settings.Problems(),
            problem => Assert.StartsWith("Directory.Publish.BindDn and Directory.Publish.Password", problem),
            problem => Assert.StartsWith("Directory.Publish.Url: the password would go", problem)
        );
    }

    private static string PublishTo(Slapd own, Site site)
    {
        site.Publish.Url = [own.Url];
        site.Publish.BindDn = own.ServiceDn;
        site.Publish.Password = TestDirectory.ServicePassword;
        site.Publish.Base = $"ou=afs,{own.Writable}";
        return site.Publish.Base;
    }
}
