using System.Net;

namespace PtsLdap.Web.Tests;

public sealed class AclTests
{
    private const string Scan =
        "VID AID ARIGHTS PATH\n7 -206 +rl /<b>salary\n7 2 +w /<b>salary\n7 -206 -w /shared\n7 -102 +rlw /shared\n";

    [Fact]
    public async Task A_file_servers_token_imports_ACLs_and_can_do_nothing_else()
    {
        await using var server = await StartAsync();
        var token = server.Run("token create ana --acls-import").Ok().Trim();
        var padded = Scan + string.Concat(Enumerable.Range(0, 9_000).Select(number => $"8 1 +r /{number}\n"));

        var imported = Http.Send($"POST {server.Url}/api/v1/acls", padded, $"Authorization: Bearer {token}");
        var byOwner = server.Run(["acls", "import", server.Folder.Write("scan", padded)], "ana");
        var replies = server
            .Routes.OfType<Microsoft.AspNetCore.Routing.RouteEndpoint>()
            .Where(route => route.RoutePattern.Parameters.Count == 0)
            .Select(route =>
                (
                    Path: route.RoutePattern.RawText,
                    Method: route.Metadata.GetMetadata<Microsoft.AspNetCore.Routing.HttpMethodMetadata>()!.HttpMethods[
                        0
                    ]
                )
            )
            .Where(route =>
                Http.Send($"{route.Method} {server.Url}{route.Path}", null, $"Authorization: Bearer {token}").Status
                != HttpStatusCode.Forbidden
            );

        Assert.Equal(9_004, imported.Json.GetProperty("entries").GetInt32());
        Assert.Equal("ptsldap: Only administrators may import ACLs.\n", byOwner.Error);
        Assert.Equal(["/api/v1/acls", "/healthz", "/readyz"], replies.Select(route => route.Path).Order());
        Assert.Contains(
            "can only import ACLs",
            new ConsoleClient(server, token: null).Post("/signin/token", $"token={token}").Body
        );
        Assert.Contains("only imports ACLs", server.Run("token list").Ok());
    }

    [Fact]
    public async Task An_owner_sees_counts_and_a_warning_and_no_route_shows_her_a_path()
    {
        await using var server = await StartAsync();
        var team = server.Store.CellNow.Get("ana:team");
        var console = ConsoleClient.Of(server, "ana");

        string[] answers =
        [
            server.Run("acls show ana:team", "ana").Ok(),
            console.Get($"/groups/{team.Id}/delete").Body,
            console.Get($"/groups/{team.Id}/owner?owner=bo").Body,
            console.Get($"/groups/{team.Id}/folders").Body,
        ];

        Assert.All(answers, answer => Assert.Contains("stands on the ACL of 2 folders", answer));
        Assert.All(answers, answer => Assert.Contains("On 1 folder it has negative rights", answer));
        Assert.All(answers, answer => Assert.Contains("scanned 3 days ago", answer));
        Assert.Equal(1, server.Run("acls show 7:/shared", "ana").Exit);
        Assert.All(EveryRoute.Ask(server, server.TokenOf("ana"), team), reply =>
            Assert.DoesNotContain("salary", reply.Reply.Body)
        );
    }

    [Fact]
    public async Task An_auditor_sees_a_users_folders_and_a_leavers_direct_rights()
    {
        await using var server = await StartAsync();
        var bo = server.Store.CellNow.Get("bo").Id;
        var before = server.Run("acls show bo", "aud").Lines;

        await server.Store.ExecuteAsync(
            new SetLink(bo, new DirectoryLink("u", "uid=bo") { Departed = DateTime.UnixEpoch }),
            Cells.Root
        );

        Assert.Equal(
            [
                "# The ACLs of 1 volume were scanned 3 days ago.",
                "rlw      7:/<b>salary  (ana:team +rl, bo +w)",
                "rl       7:/shared  (ana:team -w, system:authuser +rlw)",
            ],
            before
        );
        Assert.EndsWith(
            "# bo is suspended, and has only the rights that anyone has.\n",
            server.Run("acls show bo", "aud").Ok()
        );
        Assert.Contains("7:/&lt;b&gt;salary", ConsoleClient.Of(server, "aud").Get($"/users/{bo}").Body);
        Assert.DoesNotContain("salary", ConsoleClient.Of(server, "ana").Get($"/users/{bo}").Body);
        Assert.Contains("none     bo, suspended", server.Run("acls show /shared", "aud").Ok());
    }

    private static async Task<TestServer> StartAsync()
    {
        var server = await TestServer.StartAsync(settings => settings.Cell.Auditors = "auditors");
        await server.Store.DoAsync(
            "user ana; user bo; user aud; group ana:team; add ana:team bo; group auditors; add auditors aud"
        );
        var file = server.Folder.Write("scan", Scan);
        File.SetLastWriteTimeUtc(file, DateTime.UtcNow.AddDays(-3));
        server.Run(["acls", "import", file]).Ok();
        return server;
    }
}
