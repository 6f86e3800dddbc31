using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

/// <summary>Groups of the people who match a filter.</summary>
public abstract partial class FollowContract
{
    private const string InPhysics = "(description=physics)";

    [Fact]
    public async Task A_group_follows_the_people_who_match_a_filter_through_edits_and_a_restart()
    {
        await using var site = NewSite("ana", "bo", "cy");
        site.Settings.Follow!.Groups = null;
        SetDepartment(site, "ana", "physics");
        await site.StartAsync();

        var preview = Assert.Single((await FollowFilterAsync(site, "physics", InPhysics, apply: false)).Value);
        Assert.Equal(["ana"], preview.Joining);
        Assert.Null(site.Cell.Find(EntryName.Parse("physics")));

        await FollowFilterAsync(site, "physics", InPhysics, apply: true);
        Assert.Equal("ana", Members(site, "physics"));

        await site.ReopenAsync();
        await site.StartAsync();
        SetDepartment(site, "bo", "physics");
        SetDepartment(site, "ana", "law");
        await Wait.Until(() => Assert.Equal("bo", Members(site, "physics")));

        await site.Sync.Links.ResolveAsync(Verdict.Unlink, [site.Cell.Get("physics").Id], Cells.Root, default);
        await site.Store.DoAsync("add physics cy");
        await site.RunAsync();
        Assert.Equal("bo cy", Members(site, "physics"));
    }

    [Fact]
    public async Task A_filter_makes_no_administrator_and_a_bad_one_changes_nothing()
    {
        await using var site = NewSite("ana");
        SetDepartment(site, "ana", "physics");
        await site.Store.DoAsync("group ops; add system:administrators ops");
        await site.StartAsync();

        Assert.Contains("LDAP filter", (await FollowFilterAsync(site, "ops", "(cn=ana", apply: true)).Refusal?.Reason);
        Assert.Contains(
            "system group",
            (await FollowFilterAsync(site, "system:administrators", InPhysics, apply: true)).Refusal?.Reason
        );
        var preview = Assert.Single((await FollowFilterAsync(site, "ops", InPhysics, apply: true)).Value);

        Assert.Contains("gains no members", Assert.Single(preview.Notes));
        Assert.Equal("", Members(site, "ops"));
    }

    [Theory]
    [InlineData(null, "")]
    [InlineData("S-M--", "ana bo")]
    public async Task A_published_group_names_the_people_of_a_filter_only_if_anyone_may_list_them(
        string? access,
        string published
    )
    {
        await using var site = NewSite(
            access is null ? null : new Policy { FollowedGroupLimit = PrivacyFlags.TryParse(access)!.Value },
            "ana",
            "bo"
        );
        site.Settings.Publish = new PublishSettings { Base = site.Base };
        SetDepartment(site, "ana", "physics");
        await site.StartAsync();
        await FollowFilterAsync(site, "physics", InPhysics, apply: true);
        await site.DoAsync("group all; add all physics");

        SetDepartment(site, "bo", "physics");

        await Wait.Until(() => Assert.Equal("ana bo", Members(site, "physics")));
        await Wait.Until(() => Assert.Equal(0, site.Sync.LocalStatus.Directions[^1].LagChanges));
        Assert.Equal(published, site.Members("all"));
    }

    private static void SetDepartment(Site site, string name, string department) =>
        site.Directory.Modify(site.PersonDn(name), "replace", "description", department);

    private static Task<Answer<IReadOnlyList<GroupLinkPreview>>> FollowFilterAsync(
        Site site,
        string group,
        string filter,
        bool apply
    ) =>
        site.Sync.Links.LinkGroupsAsync(
            new GroupLinkRequest([new GroupPair(group, Filter: filter)], Apply: apply),
            Cells.Root,
            default
        );
}
