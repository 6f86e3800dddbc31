using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using PtsLdap.Hosting;
using PtsLdap.Platform;
using PtsLdap.Settings;
using PtsLdap.Storage;

namespace PtsLdap.Tests;

public sealed class StartAndStopTests
{
    private const string FreeUrl = "http://127.0.0.1:0";

    // One AES-128 key, of version 1.
    private static readonly byte[] KeyFile =
    [
        0,
        0,
        0,
        1,
        0,
        0,
        0,
        16,
        0,
        0,
        0,
        2,
        0,
        0,
        0,
        1,
        0,
        0,
        0,
        17,
        0,
        0,
        0,
        16,
        .. new byte[16],
    ];

    [Theory]
    [InlineData("TERM")]
    [InlineData("INT")]
    public async Task A_signal_ends_a_start_that_waits_for_a_silent_database(string signal)
    {
        using var database = new TcpListener(IPAddress.Loopback, 0);
        database.Start();
        var port = ((IPEndPoint)database.LocalEndpoint).Port;
        using var node = new Node(
            "Store__Provider=PostgreSql",
            $"Store__ConnectionString=Host=127.0.0.1;Port={port};Timeout=600"
        );

        // A shell makes its background jobs ignore SIGINT, and their children inherit that.
        using var server = new Daemon(["env", "--default-signal=INT", Repository.Ptsldap, "serve"], node.Environment);
        using var connection = await database.AcceptSocketAsync().WaitAsync(TimeSpan.FromMinutes(1));
        Assert.Equal(0, server.Stop(signal));
        Assert.Equal("", server.Log.Trim());
    }

    [Fact]
    public async Task Sigterm_is_a_clean_stop_at_any_moment_of_a_first_start()
    {
        using var node = new Node();
        foreach (var milliseconds in new[] { 0, 100, 300, 600, 900, 1200 })
        {
            using var server = new Daemon([Repository.Ptsldap, "serve"], node.Environment);
            await Wait.Until(() => Assert.True(File.Exists(node.Folder["data/lock"]), server.Log));

            // The delay only chooses the moment. The stop must be clean whichever step it meets.
            await Task.Delay(milliseconds);
            Assert.True(server.Stop() == 0, server.Log);
            Assert.DoesNotContain("Exception", server.Log);
            File.Delete(node.Folder["data/lock"]);
        }

        await node.StartAsync();
        node.Run("pts", "createuser", "ana", "-localauth").Ok();
    }

    [Fact]
    public async Task An_operators_command_waits_for_a_server_that_is_starting()
    {
        using var node = new Node();
        using var server = new Daemon([Repository.Ptsldap, "serve"], node.Environment);
        await Wait.Until(() => Assert.True(File.Exists(node.Folder["data/operator.token"]), server.Log));

        Assert.Equal("User ana has id 1\n", node.Run("pts", "createuser", "ana", "-localauth").Ok());
    }

    [Fact]
    public async Task A_change_made_between_the_starts_of_Rx_and_HTTP_has_its_audit_line_after_a_stop()
    {
        using var folder = new TempFolder();
        folder.Write("ThisCell", "example.com");
        folder.Write("KeyFileExt", KeyFile);
        var settings = new ServerSettings
        {
            Http = { Urls = [FreeUrl] },
            Afs = { ConfigDirectory = folder.Path, Listen = "127.0.0.1:0" },
        };
        var data = new DataFolder(folder.Path);
        using var log = new LogBook();

        await using (var server = Server.Build(settings, data, TimeProvider.System, log))
        {
            log.OnLine = line =>
            {
                if (line.Contains("answered on UDP", StringComparison.Ordinal))
                {
                    server.Services.GetRequiredService<CellStore>().DoAsync("user ana").Wait();
                    server.RequestStop();
                }
            };
            Assert.Equal(StartOutcome.Interrupted, await server.StartAsync());
        }

        var auditFile = Assert.Single(Directory.GetFiles(data.NodeFiles.AuditFolder, "*.jsonl"));
        Assert.Contains("UserCreated", File.ReadAllText(auditFile));
        Assert.False(data.IsInUse);
        Cells.OpenSqlite(folder).Dispose();
    }

    [Fact]
    public async Task A_failed_worker_shows_in_readyz_until_it_works_again_and_calls_go_on()
    {
        using var node = await StartWithBrokenAuditLogAsync();
        using var client = new HttpClient();
        using var response = await client.GetAsync($"{node.Url}/readyz");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, response.StatusCode);
        Assert.StartsWith("the audit log has failed", await response.Content.ReadAsStringAsync());
        node.Run("pts", "createuser", "ana", "-localauth").Ok();
        node.Run("pts", "examine", "ana", "-localauth").Ok();

        File.Delete(node.Folder["data/audit/.position"]);
        await Wait.Until(() => node.Run("ready").Ok());
        Assert.Contains("UserCreated", Assert.Single(node.AuditLines));
    }

    [Fact]
    public async Task A_stop_completes_an_audit_log_that_waits_for_its_restart()
    {
        using var node = await StartWithBrokenAuditLogAsync();
        node.Run("pts", "createuser", "ana", "-localauth").Ok();
        File.Delete(node.Folder["data/audit/.position"]);
        Assert.Equal(0, node.Daemon.Stop());
        Assert.Contains("UserCreated", Assert.Single(node.AuditLines));
    }

    [Fact]
    public async Task A_failure_of_one_part_of_the_sync_shows_in_readyz_until_the_sync_runs_again()
    {
        const string RequestTopic = "sync-errand";
        using var postgres = new Postgres();

        // The port is held and not listened on, so the directory refuses every connection.
        using var directory = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        directory.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        await using var server = await TestServer.StartAsync(settings =>
        {
            settings.Store = new() { Provider = StoreProvider.PostgreSql, ConnectionString = postgres.NewDatabase() };
            settings.Directory = new()
            {
                Url = [$"ldap://{directory.LocalEndPoint}"],
                BindDn = "cn=admin,dc=example,dc=com",
                Password = "secret",
                PeopleBase = "ou=people,dc=example,dc=com",
                Publish = new() { Base = "ou=afs,dc=example,dc=com" },
            };
        });

        await server.Store.KeyValues.WriteAsync([(RequestTopic, 1, "not JSON")], needsLease: false);
        await Wait.Until(() => Assert.Contains("the directory sync has failed", server.Run("ready").ToString()));
        await Wait.Until(() => Assert.Contains("JsonException", server.Log.ToString()));
        var status = server.Run("sync status");
        Assert.Equal(2, status.Exit);
        Assert.True(status.Output.Contains("The directory sync has failed", StringComparison.Ordinal), status.Output);

        await server.Store.KeyValues.WriteAsync([(RequestTopic, 1, null)], needsLease: false);
        await Wait.Until(() => server.Run("ready").Ok());
    }

    [Fact]
    public async Task An_audit_folder_that_takes_no_file_fails_the_doctor_the_health_and_the_metric_alike()
    {
        using var node = new Node();
        await node.StartAsync();
        using var client = new HttpClient();
        Assert.Contains("ok    server", node.Run("doctor").Ok());

        await Wait.Until(() => Assert.True(Directory.Exists(node.Folder["data/audit"])));
        Directory.Delete(node.Folder["data/audit"], recursive: true);
        node.Folder.Write("data/audit", "A file stands in the folder's place.");
        node.Run("pts", "createuser", "ana", "-localauth").Ok();

        await Wait.Until(() => Assert.Contains("FAIL  audit log: ", node.Run("doctor").ToString()));
        Assert.Matches("ptsldap_health{.*check=\"audit log\"} 0", await client.GetStringAsync($"{node.Url}/metrics"));

        File.Delete(node.Folder["data/audit"]);
        await Wait.Until(() => node.Run("doctor").Ok());
        Assert.Contains("UserCreated", Assert.Single(node.AuditLines));
    }

    /// <summary>The audit log's position has a day that no file can be named for, which makes it throw.</summary>
    private static async Task<Node> StartWithBrokenAuditLogAsync()
    {
        var node = new Node();
        Directory.CreateDirectory(node.Folder["data/audit"]);
        node.Folder.Write("data/audit/.position", """{"seq":0,"time":"2020-01-01T00:00:00Z","day":"\u0000"}""");
        await node.StartAsync();
        await Wait.Until(() => Assert.Contains(nameof(ArgumentException), node.Daemon.Log));
        return node;
    }
}
