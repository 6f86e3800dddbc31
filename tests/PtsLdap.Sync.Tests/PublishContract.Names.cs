using PtsLdap.Storage.Journaling;

namespace PtsLdap.Sync.Tests;

/// <summary>A DN is a promise to the applications that trust it.</summary>
public abstract partial class PublishContract
{
    [Theory]
    [InlineData("chown ana:wiki bo")]
    [InlineData("rename ana:wiki ana:old")]
    [InlineData("delete ana:wiki")]
    public async Task A_DN_goes_to_no_other_group_until_an_administrator_releases_it(string vacate)
    {
        await using var site = new Site(directory());
        await site.AddPeopleAsync("ana", "bo");
        await site.Store.DoAsync("group ana:wiki; add ana:wiki bo");
        await site.StartAsync();

        await site.DoAsync(vacate);
        await site.ReopenAsync();
        await site.StartAsync();
        await site.DoAsync("group ana:wiki; add ana:wiki ana; group outer; add outer ana:wiki");

        Assert.Null(site.Group("ana:wiki"));
        Assert.Equal("ana", site.Members("ana:wiki::207"));
        Assert.Equal(site.GroupDn("ana:wiki::207"), site.PublicationOf("ana:wiki").Dn);
        Assert.Contains("another group has had the name", site.PublicationOf("ana:wiki").Notes.Single());

        Assert.NotNull(
            (
                await site.Sync.Publications.ReleaseAsync(
                    "ana:wiki",
                    Cells.Root with
                    {
                        Caller = new Caller.Local("ana"),
                    },
                    default
                )
            ).Refusal
        );
        Assert.Null((await site.Sync.Publications.ReleaseAsync("ana:wiki", Cells.Root, default)).Refusal);

        Assert.Equal(("ana", "ana:wiki"), (site.Members("ana:wiki"), site.Members("outer")));
        Assert.Empty(site.Drift);
    }

    [Fact]
    public async Task A_published_name_stays_through_a_hand_over_and_a_rename_and_is_nobody_elses()
    {
        await using var site = new Site(directory());
        await site.AddPeopleAsync("ana", "bo");
        await site.Store.DoAsync("group ana:wiki; add ana:wiki bo; group other");
        await site.StartAsync();

        Assert.NotNull(
            (await NameAsync("ana:wiki", "wiki-editors", Cells.Root with { Caller = new Caller.Local("ana") })).Refusal
        );
        Assert.Null((await NameAsync("ana:wiki", "wiki-editors", Cells.Root)).Refusal);
        await site.DoAsync("chown ana:wiki bo; rename bo:wiki bo:pages; group wiki-editors");

        Assert.Equal("bo", site.Members("wiki-editors"));
        Assert.Equal(
            (site.GroupDn("wiki-editors"), true),
            (site.PublicationOf("bo:pages").Dn, site.PublicationOf("bo:pages").InStep)
        );
        Assert.Contains("sync release", (await NameAsync("other", "ana:wiki", Cells.Root)).Refusal?.Reason);
        Assert.Contains(
            "still has",
            (await site.Sync.Publications.ReleaseAsync("wiki-editors", Cells.Root, default)).Refusal?.Reason
        );

        await site.StopAsync();
        await site.Store.DoAsync("add bo:pages ana");
        Assert.Equal((false, true), (site.PublicationOf("bo:pages").InStep, site.PublicationOf("other").InStep));

        Task<Answer<Decision>> NameAsync(string group, string name, Origin origin) =>
            site.Sync.Publications.NameAsync(site.Cell.Get(group).Id, name, origin);
    }
}
