using PtsLdap.Storage.Journaling;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

/// <summary>Moved OUs, inner groups, and what is passed over.</summary>
public abstract partial class FollowContract
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Nobody_loses_a_group_when_OUs_are_renamed(bool nestedGroups)
    {
        await using var site = NewSite(new Policy { NestedGroups = nestedGroups }, "bo", "cy");
        var ana = $"cn=ana,ou=sales,{site.People}";
        var inner = $"cn=inner,ou=old,{site.Teams}";
        site.Directory.Edit(Unit($"ou=sales,{site.People}") + site.Directory.Person(ana, "ana", 5009));
        site.Directory.Edit(Unit($"ou=old,{site.Teams}") + site.Directory.Group(inner, site.PersonDn("bo")));
        Team(site, "staff", ana, inner);
        await site.StartAsync();

        site.Directory.Rename($"ou=sales,{site.People}", "ou=commerce");
        await Wait.Until(() =>
            Assert.Contains("ou=commerce", site.Cell.Get("ana").Link?.Dn, StringComparison.OrdinalIgnoreCase)
        );
        site.Directory.Rename($"ou=old,{site.Teams}", "ou=new");
        site.Directory.Modify(TeamDn(site, "staff"), "add", "member", site.PersonDn("cy"));
        await Wait.Until(() => Assert.Contains("cy", Members(site, "ldap:staff")));
        await site.RunAsync();
        Assert.Equal(nestedGroups ? "ana cy ldap:inner" : "ana bo cy", Members(site, "ldap:staff"));
        Assert.DoesNotContain(site.Store.AllRows(), row => row.Event == JournalEvent.MemberRemoved);
    }

    [Fact]
    public async Task An_inner_group_outside_the_base_gives_its_people_unless_a_setting_passes_it_over()
    {
        await using var site = NewSite("ana", "bo", "cy");
        site.Settings.Follow!.Groups!.IncludeInnerGroups = false;
        var outside = $"cn=outside,{site.Root}";
        var deeper = $"cn=deeper,{site.Root}";
        Team(site, "staff", site.PersonDn("cy"));
        site.Directory.Edit(site.Directory.Group(deeper, site.PersonDn("bo"), TeamDn(site, "staff")));
        site.Directory.Edit(site.Directory.Group(outside, site.PersonDn("ana"), deeper));
        site.Directory.Modify(deeper, "add", "member", outside);
        Team(site, "share", outside);
        await site.StartAsync();
        Assert.Equal("", Members(site, "ldap:share"));
        Assert.Equal(1, site.Status.PassedOverCount[PassedOverKind.InnerGroup]);
        Assert.Contains("IncludeInnerGroups", site.Doctor().Single(finding => finding.IsWarning).Detail);

        await site.StopAsync();
        site.Settings.Follow.Groups = new FollowedGroups { Base = site.Teams };
        await site.StartAsync();
        Assert.Equal("ana bo ldap:staff", Members(site, "ldap:share"));
        Assert.Empty(site.Status.Notes);

        var fullRuns = site.Status.Runs.Count(run => run.Full);
        site.Directory.Modify(deeper, "delete", "member", site.PersonDn("bo"));
        await Wait.Until(() => Assert.Equal("ana ldap:staff", Members(site, "ldap:share")));
        Assert.Equal(fullRuns, site.Status.Runs.Count(run => run.Full));
    }
}
