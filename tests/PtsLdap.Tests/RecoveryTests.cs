using System.Text.Json;

namespace PtsLdap.Tests;

public sealed class RecoveryTests
{
    [Fact]
    public async Task A_restore_onto_a_new_machine_jumps_the_counters_and_ends_the_tokens_and_says_so()
    {
        await using var server = await TestServer.StartAsync();
        var backup = await BackUpAsync(server);

        using var machine = new TempFolder();
        var said = Import(backup, machine).Ok();
        Assert.Contains("the counters have jumped by a margin of", said);
        Assert.Contains("may have been revoked: 1.", said);
        Assert.Contains("FAIL  history", TestServer.Run([], "", "doctor", "--data", machine.Path).Output);

        using var store = Cells.OpenSqlite(machine);
        Assert.InRange(store.Current.Cell.MaxIds.User, 100_000, 1_001_000);
        Assert.InRange(store.Current.Cell.MaxIds.Group, -1_001_000, -100_000);
        Assert.Null(store.Tokens.Authenticate(server.TokenOf("ana")));
    }

    [Fact]
    public async Task Exact_figures_take_the_place_of_the_margin()
    {
        await using var server = await TestServer.StartAsync();
        var backup = await BackUpAsync(server);

        using var machine = new TempFolder();
        Assert.Contains("--max-group-id positive", Import(backup, machine, "--max-group-id", "300").Error);
        var said = Import(backup, machine, "--max-user-id", "7", "--max-group-id", "-300", "--keep-tokens").Ok();
        Assert.DoesNotContain("jumped", said);

        using var store = Cells.OpenSqlite(machine);
        Assert.Equal(new MaxIds(7, -300), store.Current.Cell.MaxIds);
        Assert.NotNull(store.Tokens.Authenticate(server.TokenOf("ana")));
    }

    [Fact]
    public async Task The_audit_files_of_another_cell_are_refused()
    {
        await using var server = await TestServer.StartAsync();
        await using var other = await TestServer.StartAsync();
        var backup = await BackUpAsync(server);
        await other.Store.DoAsync("user x");
        await Wait.Until(() => Assert.Equal(1, other.Store.Subscriptions.Audited));

        using var machine = new TempFolder();
        Assert.Contains(
            "holds no audit log of the cell",
            Import(backup, machine, "--audit", other.Folder["data/audit"]).Error
        );
    }

    [Fact]
    public async Task A_loss_shows_in_the_feed_the_doctor_the_metrics_and_the_console_until_it_is_acknowledged()
    {
        await using var server = await TestServer.StartAsync();
        await using var neighbourWithoutLoss = await TestServer.StartAsync();
        var backup = await BackUpAsync(server);
        await server.Store.DoAsync("user a1; user a2; user a3");
        var cursor = server.Store.Current.Version;
        using var http = new HttpClient { BaseAddress = new Uri(server.Url) };
        http.DefaultRequestHeaders.Authorization = new(
            "Bearer",
            File.ReadAllText(server.Folder["data/operator.token"]).Trim()
        );

        Assert.Contains("kept for a replay: 3.", server.Run($"import {backup} --replace --dry-run").Ok());
        server.Run($"import {backup} --replace").Ok();
        await server.Store.DoAsync("user b1");
        var feed = JsonElement.Parse(await http.GetStringAsync($"/api/v1/audit?after={cursor}")).GetProperty("items");
        Assert.Equal(
            ["BackupRestored", "UserCreated"],
            feed.EnumerateArray().Select(row => $"{row.GetProperty("event")}")
        );
        Assert.Equal(3, server.Run("recovery lost").Lines.Length);
        Assert.Contains("Only administrators", server.Run("recovery lost", "ana").Error);
        Assert.Contains("no range of rows", server.Run("recovery replay --except 9-3").Error);
        Assert.Equal((2, 1), (server.Run("recovery status").Exit, server.Run("doctor").Exit));
        Assert.Matches("ptsldap_store_went_back.* 1\n", await http.GetStringAsync("/metrics"));
        Assert.Contains("gone back in time", await http.GetStringAsync("/"));
        Assert.Contains("a3, id 4", await http.GetStringAsync("/recovery"));

        server.Run("recovery acknowledge").Ok();
        Assert.Equal((0, 0), (server.Run("recovery status").Exit, server.Run("doctor").Exit));
        Assert.DoesNotContain("gone back in time", await http.GetStringAsync("/"));
    }

    private static async Task<string> BackUpAsync(TestServer server)
    {
        await server.Store.DoAsync("user ana; group staff");
        server.TokenOf("ana");
        server.Run($"export --format backup {server.Folder["cell.gz"]}").Ok();
        return server.Folder["cell.gz"];
    }

    private static Ran Import(string backup, TempFolder data, params string[] options) =>
        TestServer.Run([], "", ["import", backup, "--data", data.Path, .. options]);
}
