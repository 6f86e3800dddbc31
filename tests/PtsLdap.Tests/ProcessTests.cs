using System.Net.Sockets;
using System.Runtime.Versioning;
using System.Text;

namespace PtsLdap.Tests;

/// <summary>What only the real executable can show.</summary>
[SupportedOSPlatform("linux")]
public sealed class ProcessTests
{
    [Fact]
    public async Task Killing_the_server_loses_no_change_and_no_audit_line()
    {
        using var node = await new Node().StartAsync();
        var script = node.Folder.Write(
            "script",
            string.Join('\n', Enumerable.Range(0, 20_000).Select(n => $"createuser u{n}"))
        );
        var client = Task.Run(() => node.Run("pts", "source", script, "-localauth"));
        await Wait.Until(() =>
            Assert.True(Directory.Exists(node.Folder["data/audit"]) && node.AuditLines.Count() > 100)
        );
        node.Daemon.Kill();
        var acknowledged = (await client).Lines.Length;

        await node.StartAsync();
        var stored = node.Run("pts", "listentries", "-localauth").Lines.Length - 2;
        Assert.InRange(stored, acknowledged, acknowledged + 1);
        Assert.Equal(0, node.Daemon.Stop());
        Assert.Equal(
            Enumerable.Range(1, stored).Select(seq => $"{{\"seq\":{seq}"),
            node.AuditLines.Select(line => line.Split(',')[0])
        );
    }

    [Fact]
    public async Task A_link_named_pts_is_pts_and_bytes_that_are_not_UTF8_pass_through()
    {
        using var node = await new Node().StartAsync();
        File.CreateSymbolicLink(node.Folder["pts"], Repository.Ptsldap);
        var ran = Shell.RunWith(
            "",
            node.Environment,
            "bash",
            "-c",
            $"{node.Folder["pts"]} createuser $'j\\xf6rg' -localauth"
        );
        Assert.Equal("User j\uF7F6rg has id 1\n", ran.Ok());
        Assert.Equal(
            UnixFileMode.UserRead | UnixFileMode.UserWrite,
            File.GetUnixFileMode(node.Folder["data/operator.token"])
        );
    }

    [Fact]
    public async Task Systemd_is_told_when_commands_can_be_run_and_when_the_server_stops()
    {
        using var node = new Node();
        using var systemd = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        systemd.Bind(new UnixDomainSocketEndPoint(node.Folder["notify"]));
        using var server = new Daemon(
            ["env", $"NOTIFY_SOCKET={node.Folder["notify"]}", Repository.Ptsldap, "serve"],
            node.Environment
        );
        Assert.Equal("READY=1", await Told());
        node.Run("pts", "listmax", "-localauth").Ok();
        Assert.Equal(0, server.Stop());
        Assert.Equal("STOPPING=1", await Told());

        async Task<string> Told()
        {
            var message = new byte[100];
            return Encoding.ASCII.GetString(
                message,
                0,
                await systemd
                    .ReceiveAsync(message)
                    .WaitAsync(TimeSpan.FromMinutes(1), TestContext.Current.CancellationToken)
            );
        }
    }

    [Fact]
    public async Task The_log_file_gets_the_log_and_a_failed_start_and_keeps_what_it_had()
    {
        using var node = new Node();
        var file = node.Folder.Write("server.log", "earlier\n");

        var failed = node.Run("serve", $"--log-file={file}", "--config", "missing.json");
        using var server = new Daemon([Repository.Ptsldap, "serve", "--log-file", file], node.Environment);

        await Wait.Until(() => Assert.Matches("(?s)^earlier\n.*Check --config.* serves ", File.ReadAllText(file)));
        Assert.Equal("", failed.Error + server.Log.Trim());
        Assert.Contains("The log cannot be written", node.Run("serve", "--log-file", node.Folder["no/folder"]).Error);
    }

    [Fact]
    public async Task Audit_follow_prints_changes_as_they_come()
    {
        using var node = await new Node().StartAsync();
        node.Run("pts", "createuser", "ana", "-localauth").Ok();
        using var follower = new Daemon([Repository.Ptsldap, "audit", "--follow"], node.Environment);
        await Wait.Until(() => Assert.Contains("ana, id 1", follower.Log));
        node.Run("pts", "createuser", "bo", "-localauth").Ok();
        await Wait.Until(() => Assert.Contains("bo, id 2", follower.Log));
    }

    [Fact]
    public async Task The_usual_mistakes_each_get_one_line()
    {
        using var node = await new Node().StartAsync();
        using var other = new Node($"Http__Urls={node.Url}");
        using var idle = new Node();
        (Ran Ran, string Says)[] mistakes =
        [
            (other.Run("serve"), "change Http.Urls"),
            (node.Run("serve"), "Another ptsldap is using"),
            (idle.Run("pts", "listmax"), "Start it with 'ptsldap serve'"),
            (idle.Run("pts", "listmax", "-localauth"), "no operator's token"),
            (idle.Run("serve", "--config", "missing.json"), "Check --config"),
            (idle.Run("serve", "--afs-config", idle.Folder.Path), "ThisCell cannot be read"),
            (idle.Run("serve", "--bogus"), "--bogus"),
            (node.Run("token", "create", "nobody"), "No user is named nobody"),
            (node.Run("sync", "run"), "No directory is set up"),
        ];
        Assert.All(mistakes, mistake =>
        {
            Assert.Equal(1, mistake.Ran.Exit);
            Assert.Contains(mistake.Says, Assert.Single(mistake.Ran.Error.TrimEnd().Split('\n')));
        });
    }
}
