using System.Net;
using PtsLdap.Storage.Journaling;
using PtsLdap.Web.Console;
using PtsLdap.Web.SignIn;

namespace PtsLdap.Web.Tests;

public sealed class SignInTests
{
    private const string Password = TestDirectory.ServicePassword;

    [Fact]
    public async Task A_directory_password_signs_in_but_not_an_empty_one_and_not_an_administrator()
    {
        await using var site = await Federation.StartAsync();
        var server = site.Server;
        Assert.All([("ana", ""), ("ana", "wrong"), ("nobody", Password)], attempt =>
            Assert.Contains(
                "name or the password is wrong",
                server.Run($"login {attempt.Item1}", input: $"{attempt.Item2}\n").Error
            )
        );
        Assert.Contains("not enough for an administrator", server.Run("login root", input: $"{Password}\n").Error);
        Assert.Equal(
            ["ana", "ana", null, "root"],
            server.Store.AllRows().Where(row => row.Event == JournalEvent.SignInFailed).Select(row => row.Entry?.Name)
        );

        server.Run("login ana", input: $"{Password}\n").Ok();
        Assert.Contains("Change cn=Staff,ou=people", server.Run("pts adduser root ldap:staff").Error);
        await server.Store.DoAsync("add system:administrators ana");
        Assert.Equal(1, server.Run("whoami").Exit);
        Assert.DoesNotContain(Password, string.Concat(server.Store.AllRows().Select(row => row.ToJson())) + server.Log);
    }

    [Theory]
    [InlineData("group ana:ops; add system:administrators ana:ops")]
    [InlineData("group ops; chown ops ldap:staff; add system:administrators ops")]
    [InlineData("group ops; flags ops S-MA-; add system:administrators ops")]
    public async Task A_directory_password_is_not_enough_for_a_user_who_can_make_an_administrator(string script)
    {
        await using var site = await Federation.StartAsync();
        site.Server.Run(@"login EXAMPLE\Ana", input: $"{Password}\n").Ok();
        await site.Server.Store.DoAsync(script);
        Assert.Equal(1, site.Server.Run("whoami").Exit);
        Assert.Contains("who can make one", site.Server.Run("login ana", input: $"{Password}\n").Error);
    }

    [Fact]
    public async Task A_user_who_has_left_the_directory_loses_the_API_and_the_console()
    {
        await using var site = await Federation.StartAsync();
        var server = site.Server;
        var cookie = ConsoleClient.Of(server, "bo").Cookie;
        Assert.Equal(HttpStatusCode.OK, Http.Send($"GET {server.Url}/me", null, cookie).Status);

        site.Slapd.Delete("cn=bo,ou=people,dc=example,dc=com").Ok();
        server.Run("sync run").Ok();
        Assert.Equal(HttpStatusCode.Unauthorized, server.Api("GET /whoami", null, "bo").Status);
        Assert.Equal(HttpStatusCode.Found, Http.Send($"GET {server.Url}/me", null, cookie).Status);
        Assert.Contains("ended because the user has departed", server.Run("audit --entry bo").Ok());
    }

    [Fact]
    public async Task A_setting_lets_administrators_use_a_password_and_a_session_cannot_renew_itself()
    {
        await using var site = await Federation.StartAsync(settings =>
            settings.SignIn.PasswordsForAdministrators = true
        );
        site.Server.Run("login root", input: $"{Password}\n").Ok();
        Assert.Contains("administrator", site.Server.Run("whoami").Ok());
        site.Server.Run("logout").Ok();
        Assert.Empty(site.Server.Store.Tokens.List(Caller.Superuser));
        Assert.Equal(HttpStatusCode.Unauthorized, site.Server.Api("POST /sessions", "{}", "ana").Status);
    }

    [Fact]
    public async Task Failed_attempts_are_limited_even_when_they_come_at_once_and_good_tokens_are_not_held_up()
    {
        await using var site = await Federation.StartAsync();
        var replies = await Task.WhenAll(
            Enumerable
                .Range(0, 14)
                .Select(n =>
                    Task.Run(() =>
                        site.Server.Api("POST /sessions", $$"""{ "user": "ana", "password": "guess{{n}}" }""").Status
                    )
                )
        );
        Assert.Equal(FailureLimits.MaxFailures, replies.Count(status => status == HttpStatusCode.Unauthorized));
        Assert.Equal(
            HttpStatusCode.TooManyRequests,
            site.Server.Api("POST /sessions", $$"""{ "user": "ana", "password": "{{Password}}" }""").Status
        );

        Assert.Equal(
            HttpStatusCode.TooManyRequests,
            Enumerable
                .Range(0, 11)
                .Select(_ => Http.Send($"GET {site.Server.Url}/api/v1/whoami", null, "Authorization: Bearer x").Status)
                .ToList()[^1]
        );
        Assert.Equal(HttpStatusCode.OK, site.Server.Api("GET /whoami", null, "ana").Status);
        Assert.Equal(
            2 * FailureLimits.MaxFailures,
            site.Server.Store.AllRows().Count(row => row.Event == JournalEvent.SignInFailed)
        );
    }

    [Fact]
    public async Task Passwords_that_are_tried_while_the_directory_is_away_are_no_failures()
    {
        await using var site = await Federation.StartAsync();
        var signIn = $$"""{ "user": "ana", "password": "{{Password}}" }""";
        site.Slapd.Kill();
        for (var attempt = 0; attempt <= FailureLimits.MaxFailures; attempt++)
        {
            Assert.Equal(HttpStatusCode.BadGateway, site.Server.Api("POST /sessions", signIn).Status);
        }

        site.Slapd.Start();
        Assert.Equal(HttpStatusCode.OK, site.Server.Api("POST /sessions", signIn).Status);
        Assert.DoesNotContain(site.Server.Store.AllRows(), row => row.Event == JournalEvent.SignInFailed);
    }

    [Fact]
    public async Task A_form_from_elsewhere_is_refused_and_the_cookie_is_no_key_to_the_API()
    {
        await using var server = await TestServer.StartAsync(settings => settings.Http.BehindTlsProxy = true);
        await server.Store.DoAsync("user ana");
        var console = ConsoleClient.Of(server, "ana");
        var proof = console.NewProof();
        var cookie = console.Cookie;
        Assert.Equal(400, Post(ConsoleClient.Of(server, "ana").NewProof()));
        Assert.Equal(
            [400, 400, 400, 302],
            new[] { Post(""), Post("x"), Post(proof, "Sec-Fetch-Site: same-site"), Post(proof) }
        );
        Assert.Contains("anonymous", Http.Send($"GET {server.Url}/api/v1/whoami", null, cookie).Body);

        int Post(string sent, params string[] headers) =>
            (int)Http.Send($"POST {server.Url}/groups", $"name=ana:x&proof={sent}", [cookie, .. headers]).Status;
    }

    [Theory]
    [InlineData(false, "127.0.0.1", false)]
    [InlineData(false, "afs.example.com", true)]
    [InlineData(true, "127.0.0.1", true)]
    [InlineData(true, "afs.example.com", true)]
    public async Task The_cookie_is_secure_unless_the_browser_is_on_loopback(bool behindProxy, string host, bool secure)
    {
        await using var server = await TestServer.StartAsync(settings => settings.Http.BehindTlsProxy = behindProxy);
        await server.Store.DoAsync("user ana");
        var link = server.Run("token create ana --link").Ok().TrimEnd();

        var cookie = Http.Send($"GET {link}", null, $"Host: {host}").Cookie;

        Assert.NotNull(cookie);
        Assert.StartsWith(Cookies.Session, cookie);
        Assert.Equal(secure, cookie.Contains("; secure", StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_cookie_is_secure_if_a_proxy_says_that_it_has_ended_TLS()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana");
        var link = server.Run("token create ana --link").Ok().TrimEnd();

        Assert.Contains("; secure", Http.Send($"GET {link}", null, "X-Forwarded-Proto: https").Cookie);
    }

    [Fact]
    public async Task Kerberos_signs_in_to_pts_login_and_the_console_with_names_mapped_as_on_Rx()
    {
        Lab.Require();
        using var keys = new TempFolder();
        Shell
            .Run(
                "bash",
                "-c",
                $"kadmin.local addprinc -randkey HTTP/www.example.com; kadmin.local ktadd -k {keys["keytab"]} HTTP/www.example.com"
            )
            .Ok();
        var port = Shell.FreePort();
        using var node = await new Node(
            $"Http__Urls=http://127.1.0.1:{port}",
            $"SignIn__KeytabFile={keys["keytab"]}",
            "Cell__Name=example.com"
        ).StartAsync();
        node.Run("pts", "createuser", "-name", "web.admin", "web", "-localauth").Ok();
        node.Environment["PTSLDAP_URL"] = $"http://www.example.com:{port}";

        Assert.Contains(
            "group web.admin:g has id",
            As("web/admin", Repository.Ptsldap, "pts", "creategroup", "web.admin:g").Ok()
        );
        Assert.Contains("not accepted", As("web.admin", Repository.Ptsldap, "whoami").Error);
        Assert.StartsWith(
            "web@partner.example (no entry)",
            As("web@PARTNER.EXAMPLE", Repository.Ptsldap, "whoami").Ok()
        );
        Assert.Contains(
            "My groups",
            As("web", "curl", "-sSL", "--negotiate", "-u", ":", "-c", keys["cookies"], $"{node.Url}/signin/kerberos")
                .Ok()
        );

        // With --anyauth, curl sends a ticket only when it is challenged for one.
        var exchange = As("web", "curl", "-si", "--anyauth", "-u", ":", "-X", "POST", $"{node.Url}/api/v1/sessions")
            .Ok();
        Assert.Matches(
            @"(?s) 401 .*: Negotiate\r.*: Bearer\r.* 200 .*: Negotiate [\w+/=]{100,}\r.*""token""",
            exchange
        );
        Assert.Contains("as web.", As("web", Repository.Ptsldap, "login").Ok());
        Assert.StartsWith("web (id 2)", node.Run("whoami").Ok());

        Ran As(string principal, params string[] command) =>
            Shell.RunWith("", node.Environment, ["as-user", principal, .. command]);
    }
}
