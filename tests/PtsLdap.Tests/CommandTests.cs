using System.Text.Json;
using PtsLdap.Features.Tokens;
using PtsLdap.Storage.Journaling;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Tests;

public sealed class CommandTests
{
    [Theory]
    [InlineData("import", "")]
    [InlineData("doctor", "--config", "")]
    [InlineData("doctor", "--data", "")]
    public void An_empty_argument_is_refused_in_plain_words(params string[] words)
    {
        using var folder = new TempFolder();
        var ran = TestServer.Run(new() { ["PTSLDAP_DATA"] = folder.Path }, input: "", words);
        Assert.Equal(1, ran.Exit);
        Assert.Contains("empty argument", ran.Error);
    }

    [Fact]
    public async Task A_damaged_saved_login_counts_as_none()
    {
        await using var server = await TestServer.StartAsync();
        var folder = Directory.CreateDirectory(Path.Combine(server.Folder.Path, ".config", "ptsldap"));
        File.WriteAllText(Path.Combine(folder.FullName, "login"), "no url\ntoken\n");

        Assert.StartsWith("anonymous", server.Run("whoami").Ok());
        Assert.Contains("not signed in", server.Run("logout").Ok());
    }

    [Fact]
    public async Task A_token_signs_in_until_it_is_revoked()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana");
        var token = Assert.Single(server.Run("token create ana --lifetime 2h").Lines);

        Assert.Equal(1, server.Run("login", input: "wrong\n").Exit);
        Assert.Contains("as ana", server.Run("login", input: $"{token}\n").Ok());
        Assert.StartsWith("ana (id 1)", server.Run("whoami").Ok());
        Assert.Contains("Only administrators", server.Run("token create ana").Error);

        server.Run($"token revoke {JsonElement.Parse(server.Run("token list --json").Ok())[0].GetProperty("id")}").Ok();
        Assert.Contains("unknown, expired or revoked", server.Run("pts examine ana").Error);
        server.Run("logout").Ok();
        Assert.StartsWith("anonymous", server.Run("whoami").Ok());
        Assert.DoesNotContain(token, server.Log.ToString());
    }

    [Theory]
    [InlineData("pts listmax -localauth")]
    [InlineData("sync status")]
    public async Task The_operators_token_goes_only_to_the_server_of_its_data_folder(string line)
    {
        await using var own = await TestServer.StartAsync();
        await using var other = await TestServer.StartAsync();

        Assert.Contains("is not sent to", RunAt(other.Url).Error);
        Assert.DoesNotContain(other.Store.AllRows(), row => row.Event == JournalEvent.SignInFailed);
        RunAt(own.Url.Replace("127.0.0.1", "localhost")).Ok();

        Ran RunAt(string url) =>
            TestServer.Run(
                new()
                {
                    ["HOME"] = own.Folder.Path,
                    ["PTSLDAP_DATA"] = own.Folder["data"],
                    ["PTSLDAP_URL"] = url,
                },
                "",
                line.Split(' ')
            );
    }

    [Fact]
    public async Task The_operators_token_does_not_go_to_whoever_has_the_port_of_a_stopped_server()
    {
        await using var squatter = await TestServer.StartAsync();
        using var stopped = new TempFolder();
        stopped.Write("operator.token", TokenStore.NewSecret());
        stopped.Write("url", squatter.Url);

        var ran = TestServer.Run([], "", "sync", "status", "--data", stopped.Path);

        Assert.Contains("cannot be reached", ran.Error);
        Assert.Empty(squatter.Store.AllRows());
    }

    [Fact]
    public async Task The_tokens_of_a_former_administrator_end_and_are_listed_until_the_list_is_cleared()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user eli; user job; add system:administrators eli");
        server.Run("token create job", "eli").Ok();
        Assert.Equal("[]", server.Run("token review --json").Ok().Trim());

        await server.Store.DoAsync("delete eli");
        Assert.Equal("[]", server.Run("token list --json").Ok().Trim());
        Assert.Matches("job .* eli", server.Run("token review").Ok());
        Assert.Matches("job .* eli", server.Run("token review --revoke").Ok());
        Assert.Equal("[]", server.Run("token review --json").Ok().Trim());
    }

    [Theory]
    [InlineData("user ana; group ana:ops; add system:administrators ana:ops", 0, "can make one: ana")]
    [InlineData("group ops; flags ops S-MA-; add system:administrators ops", 1, "Every user can make an administrator")]
    [InlineData("user bo_roe", 1, "'bo roe' (id 1)")]
    [InlineData("user gone; user 1; delete gone", 1, "'1' (id 2)")]
    public async Task The_doctor_names_who_can_make_administrators_and_names_that_ACLs_cannot_carry(
        string script,
        int exit,
        string finding
    )
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync(script);
        var doctor = server.Run("doctor");
        Assert.Contains(finding, doctor.Output);
        Assert.Equal(exit, doctor.Exit);
    }

    [Fact]
    public async Task Audit_follows_an_entry_through_its_names_and_is_for_administrators()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana; user bo; user e\u001bvil");
        server.Run("pts creategroup ana:team", "ana").Ok();
        server.Run("pts chown ana:team bo", "ana").Ok();
        server.Run("pts delete bo:team", "ana");

        var events = server
            .Run("audit --entry bo:team --actor ana --since 1h --json")
            .Lines.Select(line => JsonElement.Parse(line).GetProperty("event").GetString());
        Assert.Equal(["GroupCreated", "OwnerChanged", "ChangeRefused"], events);
        Assert.Contains("e\\x1bvil", server.Run("audit").Ok());
        Assert.Empty(server.Run("audit --since 2999-01-01").Ok());
        Assert.Contains("is not a time", server.Run("audit --since 01/02/2030").Error);
        Assert.Contains("Only administrators", server.Run("audit", "ana").Error);
    }

    [Fact]
    public void A_token_is_not_sent_unencrypted_to_another_host()
    {
        var ran = TestServer.Run(
            new() { ["PTSLDAP_URL"] = "http://192.0.2.1:7080", ["PTSLDAP_TOKEN"] = "secret" },
            "",
            "whoami"
        );
        Assert.Equal(
            (1, "ptsldap: Credentials are not sent to http://192.0.2.1:7080/ unencrypted. Use an https:// URL.\n"),
            (ran.Exit, ran.Error)
        );
    }

    [Fact]
    public async Task The_sync_commands_plan_hold_and_approve()
    {
        using var slapd = new Slapd();
        var stale = string.Concat(
            Enumerable
                .Range(900, 4)
                .Select(n =>
                    $"dn: cn=old{n},ou=groups,ou=afs,{slapd.Writable}\nobjectClass: groupOfNames\ncn: old{n}\nmember:\nou: ptsldap:-{n}\n\n"
                )
        );
        slapd.Edit(
            TestDirectory.Unit($"ou=afs,{slapd.Writable}")
                + TestDirectory.Unit($"ou=groups,ou=afs,{slapd.Writable}")
                + stale
        );
        await using var server = await TestServer.StartAsync(settings =>
            settings.Directory = new DirectorySettings
            {
                Url = [slapd.Url],
                BindDn = slapd.ServiceDn,
                Password = TestDirectory.ServicePassword,
                PeopleBase = slapd.Suffix,
                Publish = new() { Base = $"ou=afs,{slapd.Writable}" },
            }
        );

        var run = server.Run("sync run");
        Assert.Equal(2, run.Exit);
        Assert.Contains("Held because it would remove 4 of ", run.Output);
        Assert.Contains("- cn=old900,", server.Run("sync plan").Ok());
        Assert.Contains("has changed", server.Run("sync approve 0123").Error);

        var id = JsonElement
            .Parse(server.Run("sync status --json").Output)
            .GetProperty("directions")[0]
            .GetProperty("held")
            .GetProperty("id");
        Assert.Contains("4 deleted", server.Run($"sync approve {id}").Ok());
        Assert.StartsWith("Publish: well", server.Run("sync status").Ok());
        Assert.Contains(server.Store.AllRows(), row => row.Event == JournalEvent.HeldPlanApproved);
    }
}
