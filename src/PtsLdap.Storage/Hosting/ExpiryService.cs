namespace PtsLdap.Storage.Hosting;

/// <summary>
/// Has the memberships removed when they reach their end. It runs on every node: whichever commits first removes them.
/// </summary>
internal sealed class ExpiryService(CellStoreLoader loader, TimeProvider time, ILoggerFactory logs)
    : SupervisedWorker("expiry of memberships", time, logs.CreateLogger("Store"))
{
    // A new end is noticed within this time. Until then, reads leave its membership out by themselves.
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromSeconds(1);

    private readonly TimeProvider _time = time;

    protected override async Task RunAsync(bool isRestart, CancellationToken stopping)
    {
        var store = loader.Store;
        while (true)
        {
            var untilNextEnd = store.Current.Cell.Ends.Next - _time.GetUtcNow().UtcDateTime;
            var pause = untilNextEnd < LongestPause ? untilNextEnd.Value : LongestPause;
            if (pause <= TimeSpan.Zero)
            {
                // The store logs its own faults.
                var refusal = await store.ExpireAsync();
                pause = refusal is null ? TimeSpan.Zero : PauseAfterFailure;
            }

            await Task.Delay(pause + TimeSpan.FromMilliseconds(1), _time, stopping);
        }
    }

    protected override bool HasRecovered() => ReferenceEquals(loader.Store.CellNow, loader.Store.Current.Cell);
}
