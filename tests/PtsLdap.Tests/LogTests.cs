using System.Net;
using System.Text.Json.Nodes;

namespace PtsLdap.Tests;

/// <summary>The log of the real executable, and its sinks.</summary>
public sealed class LogTests
{
    [Fact]
    public async Task In_JSON_each_line_is_one_object_and_a_change_of_owner_names_everyone()
    {
        using var node = await new Node("Log__Format=Json").StartAsync();

        node.Run("pts", "createuser", "-name", "ana", "bo", "-localauth").Ok();
        node.Run("pts", "creategroup", "ana:{x}\"y", "-owner", "ana", "-localauth").Ok();
        node.Run("pts", "chown", "ana:{x}\"y", "bo", "-localauth").Ok();
        Assert.Equal(0, node.Daemon.Stop());

        await Wait.Until(() => Assert.Contains("OwnerChanged", node.Daemon.Log));
        var events = EventsIn(node.Daemon.Log);
        Assert.All(events, one => Assert.StartsWith("PtsLdap.", (string?)one["SourceContext"]));
        Assert.All(events, one => Assert.InRange((int)one["EventId"]!["Id"]!, 1, 999));
        var change = Assert.Single(events, one => (string?)one["Event"] == "OwnerChanged");
        string[] fields = ["Actor", "Entry", "Creator", "OwnerBefore", "OwnerAfter"];
        Assert.Equal(
            ["system:administrators", "bo:{x}\"y", "system:administrators", "ana", "bo"],
            fields.Select(field => (string?)change[field])
        );
    }

    [Theory]
    [InlineData("Cell__GroupDepth=deep", "Cell.GroupDepth must be")]
    [InlineData("Afs__ConfigDirectory=/no/such/folder", "/no/such/folder")]
    public void A_failed_start_is_a_JSON_object_too(string setting, string cause)
    {
        using var node = new Node("Log__Format=Json", setting);

        var failed = node.Run("serve");

        Assert.Equal(1, failed.Exit);
        Assert.Contains(cause, (string?)Assert.Single(EventsIn(failed.Error))["Cause"]);
    }

    [Theory]
    [InlineData("$(stat -c %d:%i log)", "^<2>20.* FTL ")]
    [InlineData("8:1", "^20.* FTL ")]
    public void A_line_has_a_priority_only_if_the_journal_reads_it(string journalStream, string line)
    {
        using var node = new Node("Afs__ConfigDirectory=/no/such/folder");
        var script = $"cd; touch log; JOURNAL_STREAM={journalStream} '{Repository.Ptsldap}' serve 2>>log; cat log";

        Assert.Matches(line, Shell.RunWith("", node.Environment, "bash", "-c", script).Ok());
    }

    [Fact]
    public async Task A_sink_that_is_down_holds_up_no_other_and_misses_nothing_even_after_a_crash()
    {
        var endpoint = $"http://127.0.0.1:{Shell.FreePort()}";
        using var node = new Node();
        Configure(node, Example("opentelemetry.json").Replace("https://logs.example.com:4318", endpoint));
        await node.StartAsync();

        node.Run("pts", "createuser", "while-it-was-down", "-localauth").Ok();
        await Wait.Until(() =>
            Assert.Contains("UserCreated by system:administrators: while-it-was-down", node.Daemon.Log)
        );
        await Wait.Until(() => Assert.Contains("FAIL  log sink OpenTelemetry: ", node.Run("doctor").Output));
        node.Run("ready").Ok();
        await node.StartAsync();
        using var store = new HttpListener { Prefixes = { $"{endpoint}/" } };
        store.Start();

        var received = "";
        while (!received.Contains("while-it-was-down", StringComparison.Ordinal))
        {
            var push = await store.GetContextAsync().WaitAsync(TimeSpan.FromMinutes(1));
            received = await new StreamReader(push.Request.InputStream).ReadToEndAsync();
            push.Response.Close();
        }

        Assert.Contains("service.name", received);
        store.Abort();
    }

    [Fact]
    public async Task A_sink_that_hangs_delays_no_change_and_not_the_stop()
    {
        using var node = new Node("Serilog__WriteTo__0__Name=File");
        node.Environment["PTSLDAP_Serilog__WriteTo__0__Args__path"] = node.Folder["pipe"];
        Shell.Run("mkfifo", node.Folder["pipe"]).Ok();
        await node.StartAsync();

        node.Run("pts", "createuser", "ana", "-localauth").Ok();

        await Wait.Until(() => Assert.Contains("UserCreated", node.Daemon.Log));
        Assert.Equal(0, node.Daemon.Stop());
    }

    [Fact]
    public async Task A_site_sets_a_level_for_one_source_and_a_restart_repeats_no_event()
    {
        using var node = new Node();
        Configure(
            node,
            """
            { "Serilog": {
                "MinimumLevel": { "Override": { "PtsLdap.Server": "Warning" } },
                "WriteTo": [{ "Name": "File", "Args": { "path": "site.log" } }] } }
            """
        );

        foreach (var user in new[] { "ana", "bo" })
        {
            using var server = new Daemon([Repository.Ptsldap, "serve"], node.Environment);
            await Wait.Until(() => node.Run("pts", "createuser", user, "-localauth").Ok());
            Assert.Equal(0, server.Stop());
        }

        var lines = File.ReadAllLines(node.Folder["site.log"]);
        Assert.Collection(lines, line => Assert.EndsWith("ana, id 1", line), line => Assert.EndsWith("bo, id 2", line));
    }

    [Theory]
    [InlineData("Serilog__WriteTo__0__Name=Syslog", "Serilog.WriteTo.0.Name must be File")]
    [InlineData("Serilog__WriteTo__0__Name=File Serilog__WriteTo__0__Args__pth=x", "Args.pth is no argument")]
    [InlineData("Serilog__MinimumLevel=Loud", "Loud")]
    [InlineData("Serilog__WriteToo__0=Console", "Serilog.WriteToo is not a setting")]
    public void A_mistake_in_Serilogs_section_stops_the_start(string settings, string message)
    {
        using var node = new Node(settings.Split(' '));

        Assert.Contains(message, node.Run("serve").Error);
    }

    [Fact]
    public async Task The_manuals_way_brings_a_change_through_rsyslog_to_a_syslog_server()
    {
        Lab.Require();
        var port = Shell.FreePort();
        using var node = new Node();
        var received = node.Folder.Write("received", "");
        Configure(node, Example("syslog.json").Replace("/var/log/ptsldap", node.Folder.Path));
        var forwarding = Example("rsyslog.conf")
            .Replace("/var/log/ptsldap", node.Folder.Path)
            .Replace("syslog.example.com", "127.0.0.1")
            .Replace("\"514\"", $"\"{port}\"");
        using var server = Rsyslog(
            "server",
            $"""
            module(load="imtcp")
            input(type="imtcp" address="127.0.0.1" port="{port}")
            auth.* {received}
            """
        );
        using var forwarder = Rsyslog("forwarder", forwarding);
        await node.StartAsync();

        node.Run("pts", "createuser", "ana", "-localauth").Ok();

        await Wait.Until(() =>
            Assert.Matches("ptsldap: {.*\"Event\":\"UserCreated\".*\"Entry\":\"ana\"", File.ReadAllText(received))
        );

        Daemon Rsyslog(string name, string configuration)
        {
            var file = node.Folder.Write(
                $"{name}.conf",
                $"global(workDirectory=\"{node.Folder.Path}\")\n{configuration}\n"
            );
            return new Daemon(["rsyslogd", "-n", "-iNONE", "-f", file]);
        }
    }

    private static string Example(string name) => File.ReadAllText(Repository.In("config", "logs", name));

    private static void Configure(Node node, string settings) =>
        node.Environment["PTSLDAP_CONFIG"] = node.Folder.Write("settings.json", settings);

    private static List<JsonNode> EventsIn(string log) =>
        [.. log.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!)];
}
