using Microsoft.EntityFrameworkCore;
using PtsLdap.Features;
using PtsLdap.Features.Upkeep;
using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Nodes;

namespace PtsLdap.Storage.Tests;

/// <summary>What the store does besides, on an engine that several nodes share.</summary>
public abstract class SharedStoreContract : StoreContract
{
    [Fact]
    public async Task Nodes_that_start_together_migrate_once()
    {
        var database = Database;
        var nodes = await Task.WhenAll(
            Enumerable
                .Range(0, 4)
                .Select(n => Task.Factory.StartNew(() => Open($"node{n}"), TaskCreationOptions.LongRunning))
        );
        Assert.All(nodes, node => Assert.Equal(Cell.Initial.Dump(), node.Current.Cell.Dump()));
        Assert.Contains("holds 6 entries", database.Describe());
        Array.ForEach(nodes, node => node.Dispose());
    }

    [Fact]
    public async Task What_one_node_has_acknowledged_the_next_read_on_another_sees()
    {
        using CellStore one = Open(),
            two = Open("two");
        for (var n = 0; n < 60; n++)
        {
            var (writer, reader) = n % 2 == 0 ? (one, two) : (two, one);
            await writer.ExecuteAsync(new CreateUser(EntryName.Parse($"u{n}")), Cells.Root);
            Assert.Null(await reader.Reader.PrepareReadAsync());
            Assert.Equal(n + 1, reader.Current.Cell.Get($"u{n}").Id.Value);
        }
    }

    [Fact]
    public async Task A_node_does_not_load_the_cell_anew_for_a_long_commit_of_its_own()
    {
        var log = new LogBook();
        using var node = StoreOpener.Open(Database, new Policy(), "one", Time, log);
        var failure = new AuditEvent(JournalEvent.SignInFailed);
        var commit = node.Writer.NoteAsync([.. Enumerable.Repeat(failure, 50_001)], Cells.Root);

        // The watcher then sees the commit at about the time that the writer has its answer.
        while (!commit.IsCompleted)
        {
            await node.Reader.RefreshAsync();
        }

        await node.Reader.RefreshAsync();
        Assert.Null(await commit);
        Assert.DoesNotContain("loaded anew", log.ToString());
    }

    [Fact]
    public async Task Quotas_names_and_ids_hold_under_races()
    {
        using CellStore one = Open(),
            two = Open("two"),
            three = Open("three");
        await one.DoAsync("user ana");
        var made = await Task.WhenAll(
            new[] { one, two, three }.Select(node =>
                Task.Run(async () =>
                {
                    var mine = new List<Answer<Decision>>();
                    for (var n = 0; n < 30; n++)
                    {
                        mine.Add(
                            await node.ExecuteAsync(
                                new CreateGroup(EntryName.Parse($"ana:g{n}")),
                                new Origin(new Caller.Local("ana"), ChangeSource.Rx)
                            )
                        );
                    }

                    return mine.Where(answer => answer.Refusal is null).Select(answer => answer.Value.Subject!);
                })
            )
        );

        var groups = made.SelectMany(some => some).ToList();
        Assert.Equal(
            (20, 20, 20),
            (groups.Count, groups.DistinctBy(group => group.Id).Count(), groups.DistinctBy(group => group.Name).Count())
        );
        Assert.Equal(0, Database.Load().Cell.Get("ana").GroupQuota);
    }

    [Fact]
    public async Task A_node_reloads_when_the_database_is_restored_even_if_the_numbers_have_caught_up()
    {
        using var node = Open();
        await node.DoAsync("user kept");
        var earlier = BackupOf(Database);
        await node.DoAsync("user lost1; user lost2");
        var lost = node.Current.Position;

        Restore(earlier, Database);
        using var other = Open("two");
        await other.DoAsync("user new1; user new2");
        await node.Reader.PrepareReadAsync();
        Assert.Equal(other.Current.Cell.Dump(), node.Current.Cell.Dump());
        Assert.False(node.Journal.Leads(lost, node.Current.Position));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Each_node_adds_what_only_it_knows_of_a_loss(bool secondHasSeenMore)
    {
        using TempFolder firstFolder = new(),
            secondFolder = new();
        byte[] backup;
        using (
            CellStore first = OpenIn(firstFolder),
                second = OpenIn(secondFolder)
        )
        {
            await first.DoAsync("user kept");
            backup = BackupOf(Database);
            await first.DoAsync("user lost");
            await second.Reader.RefreshAsync();
            await CopyAuditAsync(first, firstFolder);
            await CopyAuditAsync(second, secondFolder);
        }

        if (secondHasSeenMore)
        {
            using var alone = OpenIn(secondFolder);
            await alone.ExecuteAsync(new CreateUser(EntryName.Parse("chosen"), new EntryId(77_000)), Cells.Root);
            await CopyAuditAsync(alone, secondFolder);
        }

        PutBackSnapshot(backup);
        OpenIn(firstFolder).Dispose();
        using var late = OpenIn(secondFolder);
        var losses = late.AllRows().Count(row => row.Event == JournalEvent.StoreWentBack);
        Assert.Equal(
            secondHasSeenMore ? (2, 2) : (1, 1),
            (losses, late.Recovery.Status(Caller.Superuser).Value.LostRows)
        );
        Assert.Equal(secondHasSeenMore, late.Current.Cell.WasEverUsed(new EntryId(77_000)));

        CellStore OpenIn(TempFolder folder) =>
            StoreOpener.Open(Database, new Policy(), "node", Time, new LogBook(), new NodeFiles(folder.Path));

        Task CopyAuditAsync(CellStore store, TempFolder folder) => store.AuditAsync(new NodeFiles(folder.Path));
    }

    [Fact]
    public async Task One_node_leads_another_takes_over_and_the_deposed_one_can_write_no_more()
    {
        var pausedClock = new Microsoft.Extensions.Time.Testing.FakeTimeProvider(Time.GetUtcNow());
        using CellStore paused = StoreOpener.Open(Database, new Policy(), "paused", pausedClock, new LogBook()),
            next = Open("next");
        using var stop = new CancellationTokenSource();
        var running = new List<Task>();
        Lead(paused);
        await Wait.Until(() => Assert.True(paused.Part<SyncLease>().IsHeld));
        await paused.DoAsync("user before", Origin.Sync);

        // Only the other node's clock runs, so the first never learns that its term is over.
        Lead(next);
        await Wait.Until(() =>
        {
            Time.Advance(TimeSpan.FromSeconds(1));
            Assert.True(next.Part<SyncLease>().IsHeld);
        });
        Assert.Equal(
            RefusalCode.Unavailable,
            (await paused.ExecuteAsync(new CreateUser(EntryName.Parse("late")), Origin.Sync)).Refusal?.Code
        );
        await Assert.ThrowsAsync<StoreException>(() => paused.KeyValues.WriteAsync([("topic", 0, "late")]));
        Assert.False(paused.Part<SyncLease>().IsHeld);
        Assert.Equal(
            [("next", true), ("paused", false)],
            next.Cluster.Nodes().Select(node => (node.Name, node.IsLeader))
        );

        await stop.CancelAsync();
        await Task.WhenAll(running);
        Assert.Null(Database.Load().Leader);

        void Lead(CellStore node) => running.Add(node.LeadAsync(stop.Token));
    }

    [Fact]
    public async Task The_journal_is_kept_for_a_subscription_that_only_another_node_has()
    {
        var settings = new StoreSettings { JournalRetention = TimeSpan.FromHours(1) };
        using CellStore pruning = Open("pruning"),
            publishing = Open("publishing");
        await pruning.DoAsync("user a; user b; user c");
        Time.Advance(TimeSpan.FromDays(1));
        var subscription = publishing.Subscriptions.Open(Subscription.Publish);

        foreach (var (reached, oldestKept) in new (long?, long)[] { (null, 1), (2, 2) })
        {
            subscription.Reached = reached;
            await publishing.Create<Heartbeat>().RunAsync(new CancellationToken(canceled: true));
            await pruning.Create<Retention>(settings).PruneAsync(CancellationToken.None);
            Assert.Equal(oldestKept, pruning.AllRows()[0].Seq);
        }
    }
}
