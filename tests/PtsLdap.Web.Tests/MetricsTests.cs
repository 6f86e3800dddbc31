namespace PtsLdap.Web.Tests;

/// <summary>These run alone, since all servers in one process report to meters of the same names.</summary>
[CollectionDefinition(DisableParallelization = true)]
[Collection<MetricsTests>]
public sealed class MetricsTests
{
    [Fact]
    public async Task Metrics_tell_of_calls_commits_runs_and_failed_sign_ins_also_over_OTLP()
    {
        using var collector = new System.Net.HttpListener { Prefixes = { $"http://127.0.0.1:{Shell.FreePort()}/" } };
        collector.Start();
        await using var site = await Federation.StartAsync(settings =>
            settings.Metrics = new()
            {
                OtlpUrl = $"{collector.Prefixes.Single()}v1/metrics",
                OtlpInterval = TimeSpan.FromSeconds(1),
            }
        );
        site.HoldAPlan();
        site.Server.Run("login ana", input: "wrong\n");

        var metrics = Http.Send($"GET {site.Server.Url}/metrics").Body;
        Assert.Matches(
            "ptsldap_call_duration_seconds_count\\{[^}]*operation=\"POST /api/v1/sessions\"[^}]*result=\"401\"",
            metrics
        );
        Assert.Matches("ptsldap_sync_held\\{[^}]*direction=\"Publish\"[^}]*\\} 5", metrics);
        // The first push may come while the server still starts.
        var pushed = "";
        for (var pushes = 0; pushes < 60 && !pushed.Contains("ptsldap.store.up"); pushes++)
        {
            var push = await collector.GetContextAsync().WaitAsync(TimeSpan.FromMinutes(1));
            pushed = await new StreamReader(push.Request.InputStream).ReadToEndAsync();
            push.Response.Close();
        }

        Assert.Contains("ptsldap.store.up", pushed);
        collector.Abort();
    }
}
