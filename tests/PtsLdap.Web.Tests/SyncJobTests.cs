namespace PtsLdap.Web.Tests;

/// <summary>An operator's steps on the sync, in the console.</summary>
public sealed class SyncJobTests
{
    private const string People = "ou=people,dc=example,dc=com";

    [Fact]
    public async Task A_failed_run_says_so_and_an_approval_outlasts_it()
    {
        await using var site = await Federation.StartAsync();
        site.HoldAPlan();
        var console = ConsoleClient.Of(site.Server, "root");
        var plan = ConsoleClient.FieldIn(console.Get("/sync"), "plan");
        site.Slapd.Kill();

        Assert.StartsWith(
            "warn: The approval is recorded. Following has failed",
            console.NoticeAfter("/sync/approve", $"plan={plan}")
        );
        Assert.StartsWith("warn: Following has failed", console.NoticeAfter("/sync/run"));

        site.Slapd.Start();
        Assert.StartsWith("good: Following has run", console.NoticeAfter("/sync/run"));
        Assert.Empty(site.Slapd.Search(site.Slapd.Writable, "(cn=old*)"));
    }

    [Fact]
    public async Task Following_adopting_and_accepting_each_show_their_effect_first()
    {
        await using var site = await Federation.StartAsync();
        site.Slapd.Edit(site.Slapd.Group($"cn=club,ou=groups,ou=afs,{site.Slapd.Writable}"));
        await site.Server.Store.DoAsync("group team; add team root; group club");
        site.Server.Run("sync run");
        var console = ConsoleClient.Of(site.Server, "root");

        Assert.Contains("Entries taken over: 1.", Confirm(console, "/sync/adopt", "club takes over"));
        Assert.Contains(
            "team follows the directory",
            Confirm(console, "/sync/follow?group=team&source=Staff&keep=on", "root leaves it")
        );
        Assert.Contains("The server is accepted", Confirm(console, "/sync/accept", "gets their access back"));
        Assert.Contains("nothing to link again", console.Get("/sync/relink").Body);
        Assert.Equal(2, site.Server.Store.CellNow.MembersOf(site.Server.Store.CellNow.Get("team").Id).Count);
    }

    [Fact]
    public async Task A_contested_user_who_was_renamed_can_be_freed()
    {
        await using var site = await Federation.StartAsync();
        var id = site.Server.Store.CellNow.Get("bo").Id;
        site.Slapd.Delete($"cn=bo,{People}").Ok();
        site.Slapd.Edit(site.Slapd.Person($"cn=bo,{People}", "bo"));
        site.Server.Run("sync run");
        await site.Server.Store.DoAsync("rename bo old-bo");
        site.Server.Run("sync run");
        var console = ConsoleClient.Of(site.Server, "root");

        Assert.Contains("settle?verdict=Same", console.Get($"/users/{id}").Body);
        Confirm(console, $"/users/{id}/settle?verdict=Same", "is no longer contested");

        Assert.NotEqual(UserState.Contested, UserStates.Of(site.Server.Store.CellNow.Get("old-bo")));
    }

    private static string Confirm(ConsoleClient console, string path, string effect)
    {
        var preview = console.Get(path);
        Assert.Contains(effect, preview.Body);
        return console.NoticeAfter(path, $"effects={ConsoleClient.FieldIn(preview, "effects")}");
    }
}
