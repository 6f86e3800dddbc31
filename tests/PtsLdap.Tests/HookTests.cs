namespace PtsLdap.Tests;

/// <summary>ptsldap audit with a cursor, as a site's scripts use it.</summary>
public sealed class HookTests
{
    [Fact]
    public async Task A_program_gets_each_event_in_order_through_its_own_failure_and_restarts_of_both_sides()
    {
        using var node = await new Node().StartAsync();
        var seen = node.Folder.Write("seen", "");
        var broken = node.Folder.Write("broken", "");
        var hook = node.Folder.Write(
            "a hook; true",
            $"#!/bin/sh\n[ ! -e '{broken}' ] && jq -r .entry.name >>'{seen}'\n"
        );
        Shell.Run("chmod", "+x", hook).Ok();
        string[] follow =
        [
            Repository.Ptsldap,
            "audit",
            "--follow",
            "--kind",
            "UserCreated",
            "--cursor",
            node.Folder["cursor"],
            "--exec",
            hook,
        ];
        node.Run("pts", "createuser", "-name", "ana", "$(bo)", "-localauth").Ok();

        using (var follower = new Daemon(follow, node.Environment))
        {
            await Wait.Until(() => Assert.Contains("has exited with 1 for row 1.", follower.Log));
            Assert.Contains("Another ptsldap is using the cursor", node.Run(follow[1..]).Error);
            File.Delete(broken);
            await node.StartAsync();
            node.Run("pts", "createuser", "cy", "-localauth").Ok();
            await Wait.Until(() =>
                Assert.StartsWith(
                    "3 ",
                    File.Exists(node.Folder["cursor"]) ? File.ReadAllText(node.Folder["cursor"]) : ""
                )
            );
        }

        node.Run("pts", "createuser", "di", "-localauth").Ok();
        node.Run([.. follow[1..].Except(["--follow"]), "--since", "2999-01-01"]).Ok();

        Assert.Equal(["ana", "$(bo)", "cy", "di"], File.ReadAllLines(seen));
    }

    [Fact]
    public async Task Following_ends_when_its_reader_has_gone_and_leaves_the_unread_rows_for_the_next()
    {
        using var node = await new Node().StartAsync();
        node.Run("pts", "createuser", "ana", "-localauth").Ok();
        var script =
            $"cd; {{ until [ -e gone ]; do sleep 0.05; done; '{Repository.Ptsldap}' audit --follow --cursor cursor; }} | {{ exec <&-; touch gone; }}";

        Shell.RunWith("", node.Environment, "timeout", "60", "bash", "-c", script).Ok();

        Assert.Contains("ana, id 1", node.Run("audit", "--cursor", node.Folder["cursor"]).Ok());
    }

    [Fact]
    public async Task It_says_so_if_rows_were_lost_even_where_the_filter_hides_the_restore()
    {
        using var node = await new Node().StartAsync();
        string[] read = ["audit", "--kind", "UserCreated", "--cursor", node.Folder["cursor"]];
        node.Run("pts", "createuser", "ana", "-localauth").Ok();
        node.Run("export", "--format", "backup", node.Folder["backup"]).Ok();
        node.Run("pts", "createuser", "lost", "-localauth").Ok();
        node.Run(read).Ok();

        node.Daemon.Stop();
        node.Run("import", "--replace", node.Folder["backup"]).Ok();
        await node.StartAsync();
        node.Run("pts", "createuser", "bo", "-localauth").Ok();
        var afterRestore = node.Run(read);

        Assert.Contains("has gone back in time since row 2", afterRestore.Error);
        Assert.Contains("bo, id", Assert.Single(afterRestore.Lines));
        Assert.Equal(new Ran(0, "", ""), node.Run(read));
    }

    [Fact]
    public async Task It_says_so_if_rows_were_pruned()
    {
        await using var server = await TestServer.StartAsync();
        var cursor = server.Folder["cursor"];
        await server.Store.DoAsync("user ana");
        server.Run($"audit --cursor {cursor}").Ok();
        await server.Store.DoAsync("user bo; user cy");

        Shell
            .Run(
                "sqlite3",
                "-cmd",
                ".timeout 30000",
                server.Folder["data/ptsldap.db"],
                "DELETE FROM Journal WHERE Seq < 3"
            )
            .Ok();
        var afterPruning = server.Run($"audit --cursor {cursor}");

        Assert.Contains("Rows after 1 were pruned", afterPruning.Error);
        Assert.Contains("cy, id", Assert.Single(afterPruning.Lines));
    }

    [Theory]
    [InlineData("", "does not say where to go on")]
    [InlineData("1 yesterday", "does not say where to go on")]
    [InlineData("0", "missing cannot be started: No such file")]
    public async Task A_bad_cursor_or_program_is_an_error_and_moves_nothing(string text, string message)
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana");
        var cursor = server.Folder.Write("cursor", text);

        var failed = server.Run($"audit --cursor {cursor} --exec {server.Folder["missing"]}");

        Assert.Contains(message, failed.Error);
        Assert.Equal((1, text), (failed.Exit, File.ReadAllText(cursor)));
    }
}
