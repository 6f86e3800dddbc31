using PtsLdap.Sync.Running.Recording;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Sync.Tests;

public sealed class RunHistoryTests
{
    [Fact]
    public async Task The_history_outlasts_a_restart()
    {
        await using var site = new Site(new Slapd());
        await site.AddPeopleAsync("ana");
        await site.Store.DoAsync("group ana:team");
        var first = (await site.StartAsync()).Runs.Single();

        await site.ReopenAsync();
        var runs = (await site.StartAsync()).Runs;

        Assert.Equal(2, runs.Count);
        Assert.Equivalent(first, runs[1]);
    }

    [Fact]
    public async Task Only_the_latest_runs_are_stored()
    {
        using var folder = new TempFolder();
        using var store = Cells.OpenSqlite(folder);
        var runs = new StoredRuns(Direction.Follow, store.KeyValues);

        for (var number = 1; number <= StoredRuns.MaxKept + 2; number++)
        {
            runs.Add(
                new RunReport(default, Full: true, Seconds: number, new RunCounts(), [], Error: null),
                replacesNewest: false
            );
        }

        await runs.SaveAsync();
        var stored = new StoredRuns(Direction.Follow, store.KeyValues).Read().ToList();
        Assert.Equal(
            (StoredRuns.MaxKept, StoredRuns.MaxKept + 2, 3),
            (stored.Count, stored[0].Seconds, stored[^1].Seconds)
        );
    }

    [Fact]
    public void A_large_run_logs_its_first_changes_and_makes_no_text_for_the_others()
    {
        using var log = new LogBook();
        var run = new RunRecord(full: true) { Log = new ChangeLog(Direction.Follow, log) };
        var made = 0;

        run.Add(
            new RunCounts(Created: 500_000),
            Enumerable.Range(0, 500_000).Select(_ => new SyncChange($"+ {made++}", Dn: null, "it is new"))
        );

        Assert.Equal((1_000, 1_001, 500_000), (made, log.Lines.Count, run.Counts.Created));
        Assert.EndsWith("further ones are logged at the level Debug.", log.Lines[^1]);
    }
}
