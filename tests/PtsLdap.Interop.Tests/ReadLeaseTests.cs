using System.Globalization;
using System.Net;
using System.Net.Http.Json;
using System.Text.Json;

namespace PtsLdap.Interop.Tests;

/// <summary>Three real processes on one PostgreSQL, each through a relay that can cut it off.</summary>
public sealed class ReadLeaseTests(ITestOutputHelper output)
{
    private static readonly string[] Faults = ["none", "pause", "kill", "partition", "long pause"];

    private static int Rounds =>
        int.TryParse(
            Environment.GetEnvironmentVariable("PTSLDAP_TEST_LEASE_ROUNDS"),
            CultureInfo.InvariantCulture,
            out var rounds
        )
            ? rounds
            : 2 * Faults.Length;

    /// <summary>
    /// Each partition ends before the node takes the database for away. From then on, no promise holds.
    /// </summary>
    [Fact]
    public async Task What_one_node_has_acknowledged_the_next_call_sees_on_any_other_under_pauses_kills_and_partitions()
    {
        using var postgres = new Postgres();
        var database = postgres.ConnectionStringFor("cell");
        Relay[] relays = [new(postgres.Port), new(postgres.Port), new(postgres.Port)];
        var nodes = relays
            .Select(relay => new Node(
                "Store__Provider=PostgreSql",
                $"Store__ConnectionString={database};Port={relay.Port}"
            ))
            .ToArray();
        using var http = new HttpClient();
        var random = new Random(1);
        try
        {
            await Task.WhenAll(nodes.Select(node => node.StartAsync()));
            for (var round = 0; round < Rounds; round++)
            {
                var victim = random.Next(nodes.Length);
                var writer = nodes[(victim + 1 + random.Next(2)) % nodes.Length];
                await AwaitLeasesAsync(postgres, nodes, http);
                await RunRoundAsync(Faults[round % Faults.Length], victim, writer, $"u{round}");
            }

            output.WriteLine($"{Rounds} rounds");
        }
        finally
        {
            Array.ForEach(nodes, node => node.Dispose());
            Array.ForEach(relays, relay => relay.Dispose());
        }

        async Task RunRoundAsync(string fault, int victim, Node writer, string name)
        {
            var isPause = fault.EndsWith("pause", StringComparison.Ordinal);
            relays[victim].IsHolding = fault is "partition" or "long pause";
            if (fault == "long pause")
            {
                // The node is paused in the middle of a poll, and for longer than a database may take.
                await Task.Delay(100);
            }

            if (isPause || fault == "kill")
            {
                nodes[victim].Daemon.Signal(isPause ? "STOP" : "KILL");
            }

            await CreateAsync(http, writer, name);
            if (fault == "kill")
            {
                await nodes[victim].StartAsync();
            }

            // The calls are on their way before the fault ends, so they are the first thing that the victim sees.
            var reads = nodes.Select(node => HasAsync(http, node, name)).ToList();
            await Task.Delay(fault == "long pause" ? 2_500 : 50);
            nodes[victim].Daemon.Signal("CONT");
            await Task.Delay(50);
            relays[victim].IsHolding = false;
            Assert.True(
                (await Task.WhenAll(reads)).All(has => has),
                $"A node has missed {name} after the fault '{fault}'."
            );
        }
    }

    private static async Task AwaitLeasesAsync(Postgres postgres, Node[] nodes, HttpClient http)
    {
        const string CurrentLeases = "SELECT count(*) >= 3 FROM \"ReadLeases\"";
        await Wait.Until(() =>
        {
            Task.WaitAll(nodes.Select(node => HasAsync(http, node, "anonymous")));
            Assert.Equal("t\n", postgres.Sql("cell", CurrentLeases));
        });

        // A lease is valid from the first poll that finds its row, and a read without one makes a poll.
        await Task.WhenAll(nodes.Select(node => HasAsync(http, node, "anonymous")));
    }

    private static async Task CreateAsync(HttpClient http, Node node, string name)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, $"{node.Url}/api/v1/users")
        {
            Content = JsonContent.Create(new { name }),
        };
        request.Headers.Authorization = new("Bearer", node.OperatorToken);
        using var response = await http.SendAsync(request);
        Assert.Equal(HttpStatusCode.Created, response.StatusCode);
    }

    private static async Task<bool> HasAsync(HttpClient http, Node node, string name)
    {
        var ids = await http.GetFromJsonAsync<JsonElement>($"{node.Url}/api/v1/ids?name={name}");
        return ids.GetProperty("items")[0].GetProperty("id").ValueKind == JsonValueKind.Number;
    }
}
