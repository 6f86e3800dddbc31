using System.Net;

namespace PtsLdap.Web.Tests;

public sealed class ApiTests
{
    [Fact]
    public async Task A_refusal_is_a_problem_with_the_protection_code()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana");
        Assert.Equal(HttpStatusCode.Created, server.Api("POST /groups", """{ "name": "ana:team" }""", "ana").Status);

        var again = server.Api("POST /groups", """{ "name": "ana:team" }""", "ana");
        Assert.Equal(
            (HttpStatusCode.Conflict, "application/problem+json", 267264),
            (again.Status, again.ContentType, again.Json.GetProperty("code").GetInt32())
        );
    }

    [Theory]
    [InlineData("POST /groups", "{", 400)]
    [InlineData("POST /groups", "{}", 400)]
    [InlineData("POST /groups", """{ "name": null }""", 400)]
    [InlineData("POST /groups", """{ "name": "ana:x", "onwer": 1 }""", 400)]
    [InlineData("POST /groups", """{ "name": "ana:\u0000" }""", 400)]
    [InlineData("PATCH /entries/1", """{ "flags": "SOMAR" }""", 400)]
    [InlineData("GET /entries/-204/membership?limit=10001", null, 400)]
    [InlineData("GET /entries/-204/membership?after=x", null, 400)]
    [InlineData("POST /groups", "huge", 413)]
    [InlineData("POST /groups", """{ "name": "ana:x", "name": "ana:y" }""", 400)]
    [InlineData("POST /groups?dryRun=true", """{ "name": "ana:x" }""", 400)]
    [InlineData("GET /entries/-204/membership?limti=1", null, 400)]
    [InlineData("GET /why?user=ana&user=bo&group=x", null, 400)]
    [InlineData("POST /sync/resolve", """{ "verdict": 99, "entries": [1] }""", 400)]
    [InlineData("POST /sync/resolve", """{ "verdict": "1", "entries": [1] }""", 400)]
    [InlineData("POST /sync/resolve", """{ "verdict": "Same, New", "entries": [1] }""", 400)]
    public async Task Bad_input_gets_a_problem_and_changes_nothing(string request, string? body, int status)
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana");
        var before = server.Store.Current.Cell;
        var reply = server.Api(
            request,
            body == "huge" ? $"\"{new string('x', WebServer.MaxRequestBytes)}\"" : body,
            "ana"
        );
        Assert.Equal((status, "application/problem+json"), ((int)reply.Status, reply.ContentType));
        Assert.NotEmpty(reply.Json.GetProperty("detail").GetString()!);
        Assert.Same(before, server.Store.Current.Cell);
    }

    [Theory]
    [InlineData("\"utf-8\"", 201)]
    [InlineData("UTF8", 201)]
    [InlineData("iso-8859-1", 201)]
    [InlineData("utf-7", 415)]
    [InlineData("klingon", 415)]
    public async Task A_charset_is_understood_or_refused(string charset, int status)
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana");
        var contentType = $"Content-Type: application/json; charset={charset}";
        Assert.Equal(status, (int)server.Api("POST /groups", """{ "name": "ana:x" }""", "ana", contentType).Status);
    }

    [Theory]
    [InlineData("/healthz")]
    [InlineData("/readyz")]
    public async Task The_health_routes_answer_HEAD(string path)
    {
        await using var server = await TestServer.StartAsync();
        Assert.Equal(HttpStatusCode.OK, Http.Send($"HEAD {server.Url}{path}").Status);
    }

    [Fact]
    public async Task A_first_line_or_headers_beyond_their_limits_are_refused()
    {
        await using var server = await TestServer.StartAsync();
        Assert.Equal(HttpStatusCode.RequestUriTooLong, server.Api($"GET /ids?name={new string('x', 8 << 10)}").Status);
        Assert.Equal(
            HttpStatusCode.RequestHeaderFieldsTooLarge,
            Http.Send($"GET {server.Url}/healthz", null, $"Filler: {new string('x', 32 << 10)}").Status
        );
    }

    [Fact]
    public async Task Pages_skip_nobody_when_the_list_changes_between_them()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("group big");
        await server.Store.FillAsync("big", 4);
        var first = server.Api("GET /entries/-206/membership?limit=2").Json;
        await server.Store.DoAsync("remove big u0");
        var second = server.Api($"GET /entries/-206/membership?limit=2&after={first.GetProperty("next")}").Json;
        Assert.Equal("""{"items":[{"id":3,"name":"u2"},{"id":4,"name":"u3"}],"next":null}""", second.GetRawText());
    }

    [Theory]
    [InlineData("X-Remote-User: ana", 200)]
    [InlineData("X-Forwarded-User: ana", 200)]
    [InlineData("Authorization: Bearer ana", 401)]
    [InlineData("Authorization: Basic YW5hOg==", 401)]
    [InlineData("Authorization: Bearer", 401)]
    public async Task Naming_a_user_does_not_sign_in(string header, int status)
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana");
        var reply = Http.Send($"GET {server.Url}/api/v1/whoami", null, header);
        Assert.Equal(status, (int)reply.Status);
        Assert.DoesNotContain("\"ana\"", reply.Body);
    }

    [Theory]
    [InlineData(false, HttpStatusCode.Unauthorized)]
    [InlineData(true, HttpStatusCode.OK)]
    public async Task A_token_over_plain_HTTP_from_elsewhere_needs_the_proxy_setting(
        bool behindProxy,
        HttpStatusCode status
    )
    {
        Lab.Require();
        Shell.Run("ip", "address", "replace", "192.0.2.50/32", "dev", "lo").Ok();
        await using var server = await TestServer.StartAsync(settings =>
            (settings.Http.Urls, settings.Http.BehindTlsProxy) = (["http://0.0.0.0:0"], behindProxy)
        );
        await server.Store.DoAsync("user ana");
        var reply = Http.Send(
            $"GET {server.Url.Replace("127.0.0.1", "192.0.2.50")}/api/v1/whoami",
            null,
            $"Authorization: Bearer {server.TokenOf("ana")}",
            "X-Forwarded-For: 127.0.0.1"
        );
        Assert.Equal(status, reply.Status);
    }

    [Theory]
    [InlineData("192.0.2.50", "198.51.100.7")]
    [InlineData("192.0.2.51", "192.0.2.50")]
    public async Task Only_a_listed_proxy_may_name_the_client(string listedProxy, string auditedAddress)
    {
        Lab.Require();
        Shell.Run("ip", "address", "replace", "192.0.2.50/32", "dev", "lo").Ok();
        await using var server = await TestServer.StartAsync(settings =>
            settings.Http = new()
            {
                Urls = ["http://0.0.0.0:0"],
                BehindTlsProxy = true,
                ProxyAddresses = [listedProxy],
            }
        );

        Http.Send(
            $"POST {server.Url.Replace("127.0.0.1", "192.0.2.50")}/api/v1/users",
            """{"name":"ana"}""",
            "X-Forwarded-For: 198.51.100.7"
        );

        Assert.Equal(auditedAddress, server.Store.AllRows()[^1].Address);
    }

    [Fact]
    public async Task Https_serves_a_client_that_trusts_the_authority_and_no_other()
    {
        using var folder = new TempFolder();
        Shell
            .RunWith(
                "",
                new Dictionary<string, string> { ["AFS_LAB"] = folder.Path },
                Repository.In("tests", "lab", "bin", "make-certificates")
            )
            .Ok();
        using var node = await new Node(
            $"Http__Urls=https://127.0.0.1:{Shell.FreePort()}",
            $"Http__CertificateFile={folder["tls/server.crt"]}",
            $"Http__KeyFile={folder["tls/server.key"]}"
        ).StartAsync();
        Assert.Contains("SSL_CERT_FILE", node.Run("pts", "listmax", "-localauth").Error);
        node.Environment["SSL_CERT_FILE"] = folder["tls/ca.crt"];
        Assert.StartsWith("Max user id", node.Run("pts", "listmax", "-localauth").Ok());
    }
}
