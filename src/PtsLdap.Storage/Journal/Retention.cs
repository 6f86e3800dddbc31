using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>Removes journal rows that are older than the settings allow, and that every reader has passed.</summary>
/// <param name="publishes">Whether this node is set to publish, so that the publisher's place counts even before it has one.</param>
public sealed class Retention(CellStore store, TimeSpan? keep, bool publishes, TimeProvider time)
{
    /// <summary>The memo in which the publisher keeps the number of the row that it has come to.</summary>
    public const string PlaceTopic = "publish-place";

    private const int RowsPerStep = 2_000;

    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(10);

    public async Task RunAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            await Task.Delay(keep is null ? Timeout.InfiniteTimeSpan : Interval, time, stopping)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            try
            {
                await PruneAsync(stopping).ConfigureAwait(false);
            }
            catch (StoreException)
            {
                // The store logs its own faults, and the rows will still be there next time.
            }
        }
    }

    /// <summary>The row at a reader's place stays too: by it the reader knows that the journal is still the same one.</summary>
    public async Task PruneAsync(CancellationToken stopping)
    {
        if (keep is not { } period || stopping.IsCancellationRequested)
        {
            return;
        }

        var published =
            !publishes && store.Current.Leader is null ? long.MaxValue
            : store.Memos.Read(PlaceTopic).TryGetValue(0, out var place)
                ? long.Parse(place, System.Globalization.CultureInfo.InvariantCulture)
            : 0;
        var firstYoung = store.Journal.Search(new JournalQuery(0, 1, Since: (time.GetUtcNow() - period).UtcDateTime))
            is [var young]
            ? young.Seq
            : long.MaxValue;
        var firstKept = store
            .Cluster.Nodes()
            .Select(node => node.Audited)
            .Concat([store.Cluster.Audited, published, firstYoung, store.Current.Version])
            .Min();
        while (
            !stopping.IsCancellationRequested
            && store.Journal.Search(new JournalQuery(0, 1)) is [var oldest]
            && oldest.Seq < firstKept
        )
        {
            var before = Math.Min(firstKept, oldest.Seq + RowsPerStep);
            await store
                .WriteAsync(
                    context => context.Journal.Where(row => row.Seq < before).ExecuteDelete(),
                    needsLease: false
                )
                .ConfigureAwait(false);
        }
    }
}
