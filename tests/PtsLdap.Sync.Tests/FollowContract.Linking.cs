using PtsLdap.Sync.Operations;

namespace PtsLdap.Sync.Tests;

/// <summary>Existing groups that start to follow the directory.</summary>
public abstract partial class FollowContract
{
    [Fact]
    public async Task An_existing_group_follows_with_its_id_and_does_what_the_preview_showed()
    {
        await using var site = NewSite("ana", "bo", "cy");
        Team(site, "Physics", site.PersonDn("ana"), site.PersonDn("bo"));
        await site.StartAsync();
        await site.Store.DoAsync("group physics; add physics bo; add physics cy");
        var old = site.Cell.Get("physics").Id;
        var twin = site.Cell.Get("ldap:physics").Id;
        var request = new GroupLinkRequest([new GroupPair("physics", TeamDn(site, "physics"))]);

        var version = site.Store.Current.Version;
        var preview = (await site.Sync.Links.LinkGroupsAsync(request, Cells.Root, default)).Value.Single();
        Assert.Equal(
            ("ldap:physics", "ana", "cy"),
            (preview.NewName, preview.Joining.Single(), preview.Leaving.Single())
        );
        Assert.Equal(version, site.Store.Current.Version);

        Assert.Null(
            (await site.Sync.Links.LinkGroupsAsync(request with { Apply = true }, Cells.Root, default)).Refusal
        );
        Assert.Equal((old, "ana bo"), (site.Cell.Get("ldap:physics").Id, Members(site, "ldap:physics")));
        Assert.False(site.Status.NeedsAttention);

        // The group that had the name may stand on ACLs too, so removals must still reach it.
        site.Directory.Modify(TeamDn(site, "Physics"), "delete", "member", site.PersonDn("bo"));
        await Wait.Until(() =>
            Assert.Equal(("ana", "ana"), (Members(site, "ldap:physics"), Members(site, $"former-group-{-twin.Value}")))
        );
    }

    [Fact]
    public async Task A_group_that_keeps_its_name_keeps_it_through_renames_and_restarts_and_no_hold_delays_its_leavers()
    {
        await using var site = NewSite("ana", "bo");
        site.Settings.Safeguards.MaxMembers = 0;
        Team(site, "lab", site.PersonDn("ana"));
        await site.StartAsync();
        await site.Store.DoAsync("group ana:lab; add ana:lab bo; group second");
        var owner = site.Cell.Get("ana:lab").Owner;
        var request = new GroupLinkRequest([new("ana:lab", "LAB"), new("second", "lab")], KeepNames: true, Apply: true);
        Assert.Null((await site.Sync.Links.LinkGroupsAsync(request, Cells.Root, default)).Refusal);
        Assert.Null((await site.Sync.Links.LinkGroupsAsync(request, Cells.Root, default)).Refusal);

        site.Directory.Rename(TeamDn(site, "lab"), "cn=studio");
        await site.ReopenAsync();
        Assert.False((await site.StartAsync()).NeedsAttention);
        Assert.Equal(
            ("ana", "ana", owner),
            (Members(site, "ana:lab"), Members(site, "second"), site.Cell.Get("ana:lab").Owner)
        );

        Team(site, "other");
        site.Directory.Delete(TeamDn(site, "studio")).Ok();
        await site.RunAsync();
        Assert.Equal(("", "", ""), (Members(site, "ana:lab"), Members(site, "second"), Members(site, "ldap:studio")));
    }

    [Fact]
    public async Task One_bad_pair_links_nothing_and_each_is_named()
    {
        await using var site = NewSite("ana");
        Team(site, "lab", site.PersonDn("ana"));
        await site.StartAsync();
        await site.Store.DoAsync("group one; group two");
        GroupPair[] pairs =
        [
            new("one", "lab"),
            new("two", "lab"),
            new("ana", "lab"),
            new("two", "typo"),
            new("system:backup", "lab"),
        ];

        var answer = await site.Sync.Links.LinkGroupsAsync(
            new GroupLinkRequest(pairs, Apply: true),
            Cells.Root,
            default
        );
        Assert.Equal(4, answer.Refusal?.Reason.Split('\n').Length);
        Assert.Null(site.Cell.Get("one").Link);
    }
}
