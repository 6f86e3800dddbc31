namespace PtsLdap.Storage.Tests;

public sealed class WriterTests
{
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
