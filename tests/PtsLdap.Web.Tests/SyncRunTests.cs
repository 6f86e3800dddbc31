using System.Text.Json;

namespace PtsLdap.Web.Tests;

public sealed class SyncRunTests
{
    [Fact]
    public async Task Each_change_of_a_run_is_logged_with_its_DN_its_run_and_its_reason()
    {
        await using var site = await Federation.StartAsync();
        const string Ana = "cn=ana,ou=people,dc=example,dc=com";
        await site.Server.Store.DoAsync("group bo:team; add bo:team ana");
        site.Server.Run("sync run").Ok();

        site.Slapd.Delete(Ana);
        site.Server.Run("sync run");

        var departure = "- user ana departs";
        var removal = $"- cn=bo:team,ou=groups,ou=afs,{site.Slapd.Writable}  member: {Ana}";
        var log = site.Server.Log.Lines;
        Assert.Contains(
            $"Follow, run {RunWith(site, "follow", departure)}: {departure} (the entry is gone; {Ana})",
            log
        );
        Assert.Single(log, line =>
            line.StartsWith(
                $"Publish, run {RunWith(site, "publish", removal)}: {removal} (the ",
                StringComparison.Ordinal
            )
        );
    }

    [Fact]
    public async Task A_run_leads_to_the_rows_that_it_wrote_and_to_no_others()
    {
        await using var site = await Federation.StartAsync();
        site.Slapd.Edit(site.Slapd.Person("cn=newcomer,ou=people,dc=example,dc=com", "newcomer"));
        site.Server.Run("sync run").Ok();
        await site.Server.Store.DoAsync("user local");
        var console = ConsoleClient.Of(site.Server, "root");

        var link = ConsoleClient
            .TargetsIn(console.Get("/sync/runs?direction=Follow").Body)
            .First(target => target.Contains("after="));

        Assert.Contains("newcomer, id", console.Get(link).Body);
        var table = console.Get(link.Replace("/audit", "/audit.csv")).Body.TrimEnd().Split('\n');
        Assert.Contains("newcomer", Assert.Single(table.Skip(1)));
    }

    private static string RunWith(Federation site, string direction, string change)
    {
        var runs = JsonElement.Parse(site.Server.Run($"sync history {direction} --json").Ok()).EnumerateArray();
        var run = runs.Single(one =>
            one.GetProperty("changes").EnumerateArray().Any(line => line.GetString() == change)
        );
        return run.GetProperty("id").ToString();
    }
}
