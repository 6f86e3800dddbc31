using System.Net;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Web.Tests;

/// <summary>The console says what has happened, does a thing once, and asks before it locks people out.</summary>
public sealed class NoticeTests
{
    private const string Team = "/groups/-206";

    [Fact]
    public async Task A_notice_counts_what_was_done_and_names_what_was_left_out()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync(
            "user ana; user bo; user cy; group ana:team; add ana:team ana; flags ana:team S-M-r"
        );
        var console = ConsoleClient.Of(server, "ana");

        Assert.Equal(": No membership has changed.", console.NoticeAfter($"{Team}/add", "step=confirm"));
        Assert.Matches(
            @"^warn: Added: 2 members\. .* Left out \(2\): ana is a member already\. 'typo' was not found\.$",
            console.NoticeAfter($"{Team}/add", "confirmed=1+2+3&list=ana,bo,cy,typo")
        );
        Assert.StartsWith(": Nothing has changed", console.NoticeAfter($"{Team}/describe", "description="));
        Assert.DoesNotContain("role=\"status\"", console.Get($"{Team}?done=added").Body);
        Assert.Contains("aria-label=\"Leave ana:team\"", ConsoleClient.Of(server, "bo").Get("/me").Body);
    }

    [Fact]
    public async Task A_double_click_does_the_thing_once_and_an_old_form_undoes_nothing()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana");
        var console = ConsoleClient.Of(server, "ana");
        var proof = console.NewProof();

        var clicks = await Task.WhenAll(
            Enumerable.Range(0, 2).Select(_ => Task.Run(() => console.Post("/groups", "name=ana:team", proof)))
        );

        Assert.All(clicks, reply => Assert.Equal(Team, reply.Headers["Location"]));
        Assert.DoesNotContain(server.Store.AllRows(), row => row.Event == JournalEvent.ChangeRefused);

        var version = ConsoleClient.FieldIn(console.Get(Team), "version");
        await server.Store.DoAsync("flags ana:team S----");
        var stale = console.Post(
            $"{Team}/privacy",
            $"version={version}&Examine=S&ListOwned=-&ListMembers=M&Add=a&Remove=-"
        );
        Assert.Contains("since you opened the page", stale.Body);
        Assert.Equal("S----", server.Store.CellNow.Get("ana:team").Flags?.ToString());
    }

    [Theory]
    [InlineData("root", "/groups/-204/remove", "member=root", "No administrator will be left")]
    [InlineData("ana", "/groups/{own}/remove", "member=ana", "owns itself")]
    [InlineData("ana", "/groups/{team}/owner", "owner=bo", "bo has left")]
    [InlineData("root", "/groups/{team}/rename", "name=ana:a+b", "ACLs cannot carry")]
    public async Task A_step_that_locks_people_out_asks_first(string user, string path, string form, string warning)
    {
        await using var site = await Federation.StartAsync();
        await site.Server.Store.DoAsync(
            "group ana:team; add ana:team bo; group ana:own; add ana:own ana; chown ana:own ana:own"
        );
        site.Slapd.Delete("cn=bo,ou=people,dc=example,dc=com").Ok();
        site.Server.Run("sync run").Ok();
        var cell = site.Server.Store.CellNow;
        var console = ConsoleClient.Of(site.Server, user);
        var team = cell.Get("ana:team").Id;
        var action = path.Replace("{own}", $"{cell.Get("ana:own").Id}").Replace("{team}", $"{team}");

        Assert.Contains(user == "root" ? ">departed<" : ">suspended<", console.Get($"/groups/{team}").Body);
        Assert.Contains(warning, console.Post(action, form).Body);
        Assert.Same(cell, site.Server.Store.CellNow);
        Assert.Equal(HttpStatusCode.Found, console.Post(action, $"{form}&anyway=yes").Status);
        Assert.NotSame(cell, site.Server.Store.CellNow);
    }
}
