using System.Net;
using PtsLdap.Features.Tokens;

namespace PtsLdap.Web.Tests;

/// <summary>Limited tokens and auditors.</summary>
public sealed class LimitedAccessTests
{
    private const string Cell =
        "user ana; user bo; add system:administrators ana; group ana:team; group ana:other; flags ana:team -----; "
        + "flags ana:other -----";

    [Theory]
    [InlineData("PUT /groups/-206/members/2", null, 204)]
    [InlineData("PUT /groups/-206/members/2/until", """{ "until": "1d" }""", 204)]
    [InlineData("PUT /entries/-206/description", """{ "description": "x" }""", 204)]
    [InlineData("GET /entries/-206/membership", null, 200)]
    [InlineData("GET /entries/2", null, 200)]
    [InlineData("PUT /groups/-207/members/2", null, 403)]
    [InlineData("PUT /entries/-206/name", """{ "name": "ana:new" }""", 403)]
    [InlineData("PATCH /entries/-206", """{ "flags": "SOMA-" }""", 403)]
    [InlineData("DELETE /entries/-206", null, 403)]
    [InlineData("GET /entries/-207", null, 403)]
    [InlineData("GET /entries/1/membership", null, 403)]
    [InlineData("GET /audit", null, 403)]
    [InlineData("POST /tokens", """{ "user": 1, "groups": [-206] }""", 403)]
    public async Task A_token_for_one_group_changes_its_members_and_nothing_else(
        string request,
        string? body,
        int status
    )
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync(Cell);
        Assert.Equal(status, (int)server.Api(request, body, null, Bearer(server, "ana --group ana:team")).Status);
    }

    [Fact]
    public async Task The_limit_stays_with_its_group_and_ends_where_that_could_make_an_administrator()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync(Cell);
        var token = Bearer(server, "ana --group ana:team");
        await server.Store.DoAsync("rename ana:team ana:crew; group ana:team");
        Assert.Contains("only ana:crew", server.Run("token list").Ok());
        Assert.Equal(HttpStatusCode.Forbidden, server.Api("PUT /groups/-208/members/2", null, null, token).Status);
        Assert.Equal(HttpStatusCode.NoContent, server.Api("PUT /groups/-206/members/1", null, null, token).Status);

        await server.Store.DoAsync("add system:administrators ana:crew");
        Assert.Contains("can make an administrator", server.Api("PUT /groups/-206/members/2", null, null, token).Body);
        Assert.Contains("can make an administrator", server.Run("token create ana --group ana:crew").Error);
        Assert.Contains("No group is named", server.Run("token create ana --group ana:typo").Error);
        Assert.Equal(HttpStatusCode.BadRequest, server.Api("POST /tokens", """{"user":1,"groups":[]}""", "ana").Status);
    }

    [Fact]
    public async Task A_read_only_link_gives_a_read_only_session_and_such_a_token_can_end_only_itself()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync(Cell);
        var fullTokenId = TokenStore.IdOf(server.TokenOf("ana"));
        var link = server.Run("token create ana --link --read-only").Ok().TrimEnd();
        var console = new ConsoleClient(server, token: null);
        console.Get(new Uri(link).PathAndQuery);
        Assert.Equal(HttpStatusCode.OK, console.Get("/audit").Status);
        Assert.Contains("read-only", console.Post("/groups/-206/add", "memberId=2").Body);
        console.Post("/signout");
        Assert.DoesNotContain(server.Store.Tokens.List(Caller.Superuser), listed => listed.ReadOnly);

        var session = server.Run("token create ana --read-only").Ok().TrimEnd();
        var token = $"Authorization: Bearer {session}";

        Assert.Equal(HttpStatusCode.OK, server.Api("GET /audit", null, null, token).Status);
        Assert.Contains("read-only", server.Api("PUT /groups/-206/members/2", null, null, token).Body);
        Assert.Contains("read-only", server.Api("POST /tokens", """{ "user": 1 }""", null, token).Body);
        Assert.Equal(HttpStatusCode.NotFound, server.Api($"DELETE /tokens/{fullTokenId}", null, null, token).Status);
        Assert.Equal(
            HttpStatusCode.NoContent,
            server.Api($"DELETE /tokens/{TokenStore.IdOf(session)}", null, null, token).Status
        );
    }

    [Fact]
    public async Task An_auditor_reads_the_operators_pages_while_in_the_group()
    {
        await using var server = await TestServer.StartAsync(settings => settings.Cell.Auditors = "Helpdesk");
        await server.Store.DoAsync("user bo; group helpdesk; group inner; add helpdesk inner; add inner bo");
        string[] paths = ["/", "/audit", "/audit.csv", "/sync", "/fileservers", "/api/v1/audit", "/api/v1/sync/status"];
        var token = $"Authorization: Bearer {server.TokenOf("bo")}";
        Assert.All(paths, path =>
            Assert.Equal(HttpStatusCode.OK, Http.Send($"GET {server.Url}{path}", null, token).Status)
        );
        Assert.Equal(HttpStatusCode.Forbidden, server.Api("POST /sync/run", null, "bo").Status);

        await server.Store.DoAsync("remove inner bo");
        Assert.All(paths, path =>
            Assert.NotEqual(HttpStatusCode.OK, Http.Send($"GET {server.Url}{path}", null, token).Status)
        );

        await server.Store.DoAsync("add helpdesk system:anyuser");
        Assert.Equal(HttpStatusCode.Forbidden, server.Api("GET /audit").Status);
    }

    private static string Bearer(TestServer server, string arguments) =>
        $"Authorization: Bearer {server.Run($"token create {arguments}").Ok().TrimEnd()}";
}
