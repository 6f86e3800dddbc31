using System.Net;
using Microsoft.AspNetCore.Routing;

namespace PtsLdap.Web.Tests;

/// <summary>No page is a dead end, and every link and button leads where it says.</summary>
public sealed class NavigationTests
{
    [Theory]
    [InlineData("/groups/-206/add", "member=typo")]
    [InlineData("/groups/-206/remove", "member=ana")]
    [InlineData("/groups/-206/rename", "name=bo:theirs")]
    [InlineData("/groups/-206/privacy", "x=y")]
    [InlineData("/groups", "name=bo:theirs")]
    public async Task Every_link_works_after_a_refused_form_and_so_does_its_address(string path, string form)
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana; group ana:big");
        await server.Store.FillAsync("ana:big", 60);
        var console = ConsoleClient.Of(server, "ana");
        var refused = console.Post(path, form);
        Assert.InRange((int)refused.Status, 400, 409);
        Assert.All(ConsoleClient.TargetsIn(refused.Body).Append(path).Where(link => link != "/groups"), link =>
            Assert.InRange((int)console.Get(link).Status, 200, 302)
        );
    }

    [Fact]
    public async Task A_button_means_its_own_row_even_if_the_name_reads_as_another()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync(
            "user ana; group ana:box; group ana:x; group ana:y; add ana:box ana:x; add ana:box ana:y; rename ana:y ana:x@example.com"
        );
        var console = ConsoleClient.Of(server, "ana");
        Assert.Contains("name=\"memberId\" value=\"-208\"", console.Get("/groups/-206").Body);
        console.Post("/groups/-206/remove", "memberId=-208");
        Assert.Equal([new EntryId(-207)], server.Store.CellNow.MembersOf(new EntryId(-206)));

        // The same holds for a name that is typed.
        console.Post("/groups/-206/add", "member=ana:x@example.com");
        Assert.Equal(2, server.Store.CellNow.MembersOf(new EntryId(-206)).Count);
    }

    [Theory]
    [InlineData("/groups/-206?x=1", "/groups/-206?x=1")]
    [InlineData("//evil.example", "/")]
    [InlineData("/\\evil.example", "/")]
    [InlineData("/\t/evil.example", "/")]
    [InlineData("https://evil.example", "/")]
    public async Task Signing_in_leads_only_to_a_page_of_this_server(string next, string location)
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana");
        var reply = new ConsoleClient(server, token: null).Post(
            $"/signin/token?next={Uri.EscapeDataString(next)}",
            $"token={server.TokenOf("ana")}"
        );
        Assert.Equal(location, reply.Headers["Location"]);
    }

    [Theory]
    [InlineData("/tools/afs/", null)]
    [InlineData(null, "X-Forwarded-Prefix: /tools/afs")]
    public async Task Under_a_prefix_nothing_leads_outside_it(string? setting, string? header)
    {
        const string Prefix = "/tools/afs";
        await using var site = await Federation.StartAsync(settings =>
        {
            settings.Http.BehindTlsProxy = true;
            settings.Http.PathPrefix = setting;
        });
        var server = site.Server;
        await server.Store.DoAsync("group root:team; add root:team ana; group old; delete old");
        site.HoldAPlan();
        string[] headers = header is null ? [] : [header];

        var console = ConsoleClient.Of(server, "root");
        var waiting = new Queue<string>([Prefix, $"{Prefix}/signin", $"{Prefix}/recovery"]);
        var seen = waiting.ToHashSet();
        while (waiting.TryDequeue(out var link))
        {
            var page = console.Get(link, headers);
            Assert.True((int)page.Status < 500 && page.Status != HttpStatusCode.NotFound, $"{link} gave {page.Status}");
            Assert.All(ConsoleClient.TargetsIn(page.Body, "href|src|action|formaction"), target =>
                Assert.StartsWith($"{Prefix}/", target)
            );
            ConsoleClient.TargetsIn(page.Body).Where(seen.Add).ToList().ForEach(waiting.Enqueue);
        }

        Assert.InRange(seen.Count, 30, 500);

        // The proxy may also have removed the prefix.
        var signIn = Http.Send($"GET {server.Run("token create ana --link").Ok().TrimEnd()}", null, headers);
        Assert.Equal($"{Prefix}/", signIn.Headers["Location"]);
        Assert.Contains($"path={Prefix};", signIn.Cookie);
        Assert.StartsWith(
            $"{Prefix}/api/v1/entries/",
            server.Api("POST /groups", """{"name":"ana:x"}""", "ana", headers).Headers["Location"]
        );
        Assert.Equal(
            Prefix,
            server
                .Api("GET /openapi.json", null, null, headers)
                .Json.GetProperty("servers")[0]
                .GetProperty("url")
                .GetString()
        );
    }

    [Fact]
    public async Task A_prefix_cannot_begin_like_a_route_nor_name_another_site()
    {
        await using var server = await TestServer.StartAsync(settings => settings.Http.BehindTlsProxy = true);
        var firstSegments = server
            .Routes.OfType<RouteEndpoint>()
            .Select(route => route.RoutePattern.RawText!.Trim('/').Split('/')[0]);
        Assert.All(firstSegments.Where(segment => segment != ""), segment =>
            Assert.NotNull(PathPrefix.ProblemOf($"/{segment}/x"))
        );
        Assert.Equal(
            "/signin",
            Http.Send($"GET {server.Url}/", null, "X-Forwarded-Prefix: //evil.example").Headers["Location"]
        );
    }
}
