using System.Collections.Concurrent;
using System.Net.Http.Json;
using System.Text.Json;

namespace PtsLdap.Interop.Tests;

public sealed class NodeTests(ITestOutputHelper output)
{
    [Fact]
    public async Task Stock_pts_works_against_three_nodes_and_goes_on_when_any_one_is_killed()
    {
        Lab.Require();
        using var postgres = new Postgres();
        using var client = new TempFolder();
        var database = postgres.NewDatabase();
        string[] addresses = ["127.1.0.1", "127.1.0.2", "127.1.0.3"];
        client.Write("ThisCell", "example.com");
        client.Write(
            "CellServDB",
            $">example.com #three nodes\n{string.Concat(addresses.Select(address => $"{address} #{address}\n"))}"
        );
        File.Copy("/etc/openafs/server/KeyFileExt", client["KeyFileExt"]);
        var nodes = await Task.WhenAll(
            addresses.Select(address =>
                new Node(
                    "Store__Provider=PostgreSql",
                    $"Store__ConnectionString={database}",
                    "Afs__ConfigDirectory=/etc/openafs/server",
                    $"Afs__Listen={address}:7002"
                ).StartAsync()
            )
        );
        try
        {
            // Each run of pts picks its server at random. One that picks the dead node waits for it to time out, so
            // those runs go side by side.
            Round("all", runs: 6);
            foreach (var (index, node) in nodes.Index())
            {
                node.Daemon.Kill();
                Round($"without{index}", runs: 4);
                await node.StartAsync();
            }

            Assert.All(nodes, node =>
                Assert.Equal(18 + 6, node.Run("pts", "listentries", "-groups", "-localauth").Lines.Length)
            );
        }
        finally
        {
            Array.ForEach(nodes, node => node.Dispose());
        }

        void Round(string tag, int runs) =>
            Parallel.For(0, runs, new ParallelOptions { MaxDegreeOfParallelism = runs }, run =>
            {
                var script = client.Write(
                    $"{tag}-{run}",
                    $"createuser u{tag}{run}\ncreategroup g{tag}{run}\nadduser u{tag}{run} g{tag}{run}\nmembership g{tag}{run}\n"
                );
                Assert.EndsWith(
                    $"are:\n  u{tag}{run}\n",
                    Shell.Run("pts", "source", script, "-localauth", "-config", client.Path).Ok()
                );
            });
    }

    /// <summary>PTSLDAP_TEST_KILLS makes it longer.</summary>
    [Fact]
    public async Task Under_kills_crashes_freezes_and_failovers_every_acknowledged_change_is_there_once()
    {
        var kills = int.TryParse(Environment.GetEnvironmentVariable("PTSLDAP_TEST_KILLS"), out var wanted) ? wanted : 4;
        using var postgres = new Postgres();
        using var slapd = new Slapd();
        using var stop = new CancellationTokenSource();
        var (database, random, acknowledged, groups) = (
            postgres.NewDatabase(),
            new Random(1),
            new ConcurrentBag<string>(),
            $"ou=groups,ou=afs,{slapd.Writable}"
        );
        var ids = new ConcurrentDictionary<string, int>();
        var nodes = await Task.WhenAll(
            Enumerable
                .Range(0, 3)
                .Select(_ =>
                    new Node(
                        "Store__Provider=PostgreSql",
                        $"Store__ConnectionString={database}",
                        $"Directory__Url={slapd.Url}",
                        $"Directory__BindDn={slapd.ServiceDn}",
                        $"Directory__Password={TestDirectory.ServicePassword}",
                        $"Directory__PeopleBase={slapd.Suffix}",
                        $"Directory__Publish__Base=ou=afs,{slapd.Writable}"
                    ).StartAsync()
                )
        );
        try
        {
            nodes[0].Run("pts", "creategroup", "-name", "g0", "g1", "g2", "-localauth").Ok();
            var writers = Enumerable
                .Range(0, 3)
                .Select(writer => Task.Run(() => WriteAsync(writer, nodes, acknowledged, ids, stop.Token)))
                .ToList();
            for (var kill = 0; kill < kills; kill++)
            {
                await ProgressAsync();
                if (kill % 10 == 3)
                {
                    postgres.MakeStandby();
                    await ProgressAsync();
                    postgres.FailOver();
                    await ProgressAsync();
                }

                var (victim, other) = (nodes[random.Next(3)], nodes[random.Next(3)]);
                victim.Daemon.Kill();
                await (
                    kill % 10 == 1 ? CrashAsync()
                    : kill % 10 == 2 ? FreezeAsync(victim)
                    : kill % 20 == 3 && other != victim ? PauseAsync(other)
                    : Task.CompletedTask
                );
                await victim.StartAsync();
            }

            await ProgressAsync();
            await stop.CancelAsync();
            await Task.WhenAll(writers);
            Assert.Equal(2, nodes[2].Run("recovery", "status").Exit);
            Assert.DoesNotContain("Replayed 0", nodes[2].Run("recovery", "replay").Ok());
            await Wait.Until(() => nodes[1].Run("sync", "run").Ok());
            await VerifyAsync();
            output.WriteLine(
                $"{kills} kills, {(kills + 6) / 10} failovers, {(kills + 8) / 10} crashes and {(kills + 7) / 10} freezes of the database, {acknowledged.Count} acknowledged changes"
            );
        }
        finally
        {
            await stop.CancelAsync();
            Array.ForEach(nodes, node => node.Dispose());
        }

        Task ProgressAsync() =>
            acknowledged.Count is var before
                ? Wait.Until(() => Assert.True(acknowledged.Count > before + 10))
                : Task.CompletedTask;

        Task CrashAsync()
        {
            postgres.Crash();
            postgres.Start();
            return Task.CompletedTask;
        }

        async Task FreezeAsync(Node dead)
        {
            postgres.Signal("STOP");
            await Wait.Until(() =>
                Assert.Contains("reads are answered from memory", nodes.First(node => node != dead).Run("ready").Output)
            );
            postgres.Signal("CONT");
        }

        // Until it has lost the lease, if it had it.
        async Task PauseAsync(Node paused)
        {
            var (name, awake) = (
                File.ReadAllText(paused.Folder["data/node"]).Trim(),
                nodes.First(node => node != paused && !node.Daemon.HasExited)
            );
            paused.Daemon.Signal("STOP");
            await Wait.Until(() =>
                Assert.Contains(awake.Run("nodes").Lines, line =>
                    line.Contains("leading", StringComparison.Ordinal)
                    && !line.StartsWith(name, StringComparison.Ordinal)
                )
            );
            paused.Daemon.Signal("CONT");
        }

        async Task VerifyAsync()
        {
            var states = nodes
                .Select(node =>
                    node.Run("pts", "listentries", "-users", "-groups", "-json", "-localauth").Ok()
                    + node.Run("pts", "membership", "g0", "g1", "g2", "-localauth").Ok()
                )
                .ToList();
            Assert.Single(states.Distinct());
            var members = Enumerable
                .Range(0, 3)
                .SelectMany(n =>
                    nodes[0]
                        .Run("pts", "membership", $"g{n}", "-localauth")
                        .Lines.Skip(1)
                        .Select(line => $"g{n} {line.Trim()}")
                )
                .ToHashSet();
            Assert.Empty(
                acknowledged
                    .Where(change => change.StartsWith("MemberAdded", StringComparison.Ordinal))
                    .Select(change => change[12..])
                    .Except(members)
            );
            Assert.Equal(
                members.Order(),
                slapd
                    .Search(groups, "(cn=g*)")
                    .SelectMany(group => group["member"].Select(dn => $"{group["cn"][0]} {TestDirectory.Leaf(dn)}"))
                    .Order()
            );

            var journal = nodes[0].Run("audit", "--json").Lines;
            await Wait.Until(() => Assert.All(nodes, node => Assert.Empty(journal.Except(node.AuditLines))));
            Assert.All(nodes, node => node.Run("audit", "verify").Ok());
            var stateWithoutSpaces = string.Concat(states[0].Where(letter => !char.IsWhiteSpace(letter)));
            Assert.DoesNotContain(ids, user =>
                !stateWithoutSpaces.Contains($"\"id\":{user.Value},\"name\":\"{user.Key}\"")
            );
            var times = journal
                .Select(line => JsonElement.Parse(line))
                .Where(row => row.TryGetProperty("entry", out _) && !IsAboutLostUser(row))
                .CountBy(row =>
                    $"{row.GetProperty("event")} {row.GetProperty("entry").GetProperty("name")}{(row.TryGetProperty("other", out var other) ? $" {other.GetProperty("name")}" : "")}"
                )
                .ToDictionary();
            Assert.All(acknowledged, change => Assert.Equal(1, times.GetValueOrDefault(change)));
            Assert.DoesNotContain(times, row => row.Key.StartsWith("ChangeRefused", StringComparison.Ordinal));
        }
    }

    /// <summary>A writer may try to add a user whom a failover has just lost.</summary>
    private static bool IsAboutLostUser(JsonElement row) =>
        row.TryGetProperty("code", out var code) && code.GetInt32() == (int)RefusalCode.NoEntry;

    /// <summary>
    /// Makes a user on one node and adds it to a group on another. Whatever fails is left, never tried again.
    /// </summary>
    private static async Task WriteAsync(
        int writer,
        Node[] nodes,
        ConcurrentBag<string> acknowledged,
        ConcurrentDictionary<string, int> ids,
        CancellationToken stop
    )
    {
        using var http = new HttpClient { Timeout = TimeSpan.FromSeconds(5) };
        var (random, tokens) = (new Random(writer), nodes.Select(node => node.OperatorToken).ToArray());
        for (var n = 0; !stop.IsCancellationRequested; n++)
        {
            try
            {
                var id = JsonElement
                    .Parse(
                        await SendAsync(HttpMethod.Post, "users", JsonContent.Create(new { name = $"w{writer}n{n}" }))
                    )
                    .GetProperty("id");
                ids[$"w{writer}n{n}"] = id.GetInt32();
                acknowledged.Add($"UserCreated w{writer}n{n}");
                await SendAsync(HttpMethod.Put, $"groups/{-206 - writer}/members/{id}", null);
                acknowledged.Add($"MemberAdded g{writer} w{writer}n{n}");
            }
            catch (Exception fault)
                when (fault
                        is TaskCanceledException
                            or HttpRequestException
                            {
                                StatusCode: null
                                    or System.Net.HttpStatusCode.NotFound
                                    or >= System.Net.HttpStatusCode.ServiceUnavailable
                            }
                )
            {
                // The node or the database is away, or a failover has lost the user.
            }

            await Task.Delay(40, CancellationToken.None);
        }

        async Task<string> SendAsync(HttpMethod method, string path, HttpContent? body)
        {
            var pick = random.Next(nodes.Length);
            using var request = new HttpRequestMessage(method, $"{nodes[pick].Url}/api/v1/{path}")
            {
                Content = body,
                Headers = { Authorization = new("Bearer", tokens[pick]) },
            };
            using var response = await http.SendAsync(request, CancellationToken.None);
            return await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync(CancellationToken.None);
        }
    }
}
