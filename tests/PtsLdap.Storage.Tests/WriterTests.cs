using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage.Tests;

public sealed class WriterTests
{
    [Fact]
    public async Task One_users_waiting_changes_are_bounded_and_the_next_caller_is_in_the_next_batch()
    {
        using var folder = new TempFolder();
        using var store = Cells.OpenSqlite(folder);
        await store.DoAsync("user terry; user sam; group terry:team; group secret; add secret sam");
        var terry = new Origin(new Caller.Local("terry"), ChangeSource.Rx);
        using var hasBegun = new ManualResetEventSlim();
        using var areQueued = new ManualResetEventSlim();
        var busy = store.Writer.WriteAsync(_ =>
        {
            hasBegun.Set();
            areQueued.Wait();
        });
        hasBegun.Wait();

        var flood = Enumerable
            .Range(0, 201)
            .Select(n => store.ExecuteAsync(store.CellNow.CommandOf($"describe terry:team {n}"), terry))
            .ToList();
        var removal = store.DoAsync("remove secret sam");
        var refused = await flood[^1];
        areQueued.Set();
        await Task.WhenAll([busy, removal, .. flood]);

        Assert.Equal(1, refused.Refusal?.RetryAfterSeconds);
        var order = store
            .AllRows()
            .Where(row => row.Event is JournalEvent.DescriptionChanged or JournalEvent.MemberRemoved);
        Assert.Equal(JournalEvent.MemberRemoved, order.ElementAt(1).Event);
    }

    [Fact]
    public async Task A_lone_request_is_taken_whether_or_not_the_expected_callers_come_back()
    {
        var queue = new WriteQueue();
        var early = new WriteRequest(_ => { }, AnswerOn.ThreadPool);
        var late = new WriteRequest(_ => { }, AnswerOn.ThreadPool);
        queue.ExpectReturnOf(8);

        queue.TryAdd("ana", early);
        Assert.Same(early, queue.Take());

        Thread? writer = null;
        var waiting = Task.Run(() =>
        {
            writer = Thread.CurrentThread;
            return queue.Take();
        });
        await Wait.Until(() => Assert.True(writer?.ThreadState.HasFlag(ThreadState.WaitSleepJoin)));
        queue.TryAdd("ana", late);
        Assert.Same(late, await waiting.WaitAsync(TimeSpan.FromMinutes(1)));
    }

    [Fact]
    public async Task After_a_large_addition_the_next_must_wait_but_no_removal_and_no_administrator_does()
    {
        using var folder = new TempFolder();
        var time = new ShiftedClock();
        using var store = Cells.OpenSqlite(folder, time: time);
        await store.DoAsync("user terry; group terry:team; group all");
        await store.FillAsync("all", users: 20_000);
        var terry = new Origin(new Caller.Local("terry"), ChangeSource.Http);
        var team = store.CellNow.Get("terry:team").Id;
        var fill = new SetMembers(team, store.CellNow.MembersOf(store.CellNow.Get("all").Id));

        Assert.Null((await store.ExecuteAsync(fill, terry)).Refusal);
        Assert.Null((await store.ExecuteAsync(new SetMembers(team, IdSet.Empty), terry)).Refusal);
        var wait = (await store.ExecuteAsync(fill, terry)).Refusal?.RetryAfterSeconds;
        Assert.InRange(wait ?? 0, 1, 40);
        await store.DoAsync("add terry:team u1", terry);

        time.Advance(TimeSpan.FromSeconds(wait!.Value));
        Assert.Null((await store.ExecuteAsync(fill, terry)).Refusal);
        await store.DoAsync("group more");
        Assert.Null((await store.ExecuteAsync(fill with { Group = store.CellNow.Get("more").Id }, Cells.Root)).Refusal);
    }

    [Fact]
    public async Task A_request_that_throws_fails_alone_and_leaves_nothing_in_its_batch()
    {
        using var folder = new TempFolder();
        using var log = new LogBook();
        using var store = Cells.OpenSqlite(folder, log: log);
        using var hasBegun = new ManualResetEventSlim();
        using var areQueued = new ManualResetEventSlim();

        // The writer is kept busy, so that the next three requests share a batch.
        var busy = store.Writer.WriteAsync(_ =>
        {
            hasBegun.Set();
            areQueued.Wait();
        });
        hasBegun.Wait();
        var before = store.ExecuteAsync(new CreateUser(EntryName.Parse("before")), Cells.Root);
        var broken = store.Writer.SubmitAsync<bool>(Cells.Root, batch =>
        {
            batch.Accept(
                batch.Cell.CommandOf("user half").Decide(batch.Cell, batch.Policy, Caller.Superuser).Value,
                Cells.Root
            );
            throw new FormatException("It broke.");
        });
        var after = store.ExecuteAsync(new CreateUser(EntryName.Parse("after")), Cells.Root);
        areQueued.Set();
        await Task.WhenAll(busy, before, broken, after);

        Assert.Equal(RefusalCode.Inconsistent, (await broken).Refusal?.Code);
        Assert.Equal(Cell.Initial.After("user before; user after").Dump(), store.Database.Load().Cell.Dump());
        Assert.Null(store.Fault);
        Assert.Contains("FormatException: It broke.", Assert.Single(log.Lines));
    }
}
