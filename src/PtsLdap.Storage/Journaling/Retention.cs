using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage.Journaling;

/// <summary>Removes journal rows that are older than the settings allow, and that every reader has passed.</summary>
/// <param name="keep">How long rows are kept. Null keeps them for ever.</param>
/// <param name="publishes">
/// Whether this node is set to publish. If so, rows are kept for the publisher even before it has stored a position.
/// </param>
public sealed class Retention(CellStore store, TimeSpan? keep, bool publishes, TimeProvider time)
{
    /// <summary>The topic of the stored value in which the publisher keeps the number of the row that it has reached.</summary>
    public const string PlaceTopic = "publish-place";

    private const int PlaceItem = 0;
    private const int RowsPerDelete = 2_000;

    // This stands for the first row needed by a reader that needs none.
    private const long NoRowNeeded = long.MaxValue;

    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(10);

    public async Task RunAsync(CancellationToken stopping)
    {
        var delay = keep is null ? Timeout.InfiniteTimeSpan : Interval;
        while (!stopping.IsCancellationRequested)
        {
            await Task.Delay(delay, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            try
            {
                await PruneAsync(stopping);
            }
            catch (StoreException)
            {
                // The store logs its own faults, and the rows will still be there next time.
            }
        }
    }

    /// <summary>
    /// Removes the rows that nobody needs. The row at a reader's position stays, because the reader checks it to learn
    /// whether the journal is still the same one.
    /// </summary>
    public async Task PruneAsync(CancellationToken stopping)
    {
        if (keep is not { } period || stopping.IsCancellationRequested)
        {
            return;
        }

        var firstKept = FindFirstSeqToKeep(period);
        while (!stopping.IsCancellationRequested)
        {
            var oldest = store.Journal.Oldest();
            if (oldest is null || oldest.Seq >= firstKept)
            {
                return;
            }

            await DeleteRowsAsync(before: Math.Min(firstKept, oldest.Seq + RowsPerDelete));
        }
    }

    private long FindFirstSeqToKeep(TimeSpan period)
    {
        var published = ReadPublisherPosition();
        var periodStart = (time.GetUtcNow() - period).UtcDateTime;
        var firstInPeriod = store.Journal.FirstSince(periodStart)?.Seq ?? NoRowNeeded;
        var auditedByNodes = store.Cluster.Nodes().Select(node => node.Audited);
        long[] needed = [.. auditedByNodes, store.Cluster.Audited, published, firstInPeriod, store.Current.Version];
        return needed.Min();
    }

    private long ReadPublisherPosition()
    {
        var anyNodeMayPublish = publishes || store.Current.Leader is not null;
        if (!anyNodeMayPublish)
        {
            return NoRowNeeded;
        }

        var values = store.KeyValues.Read(PlaceTopic);
        return values.TryGetValue(PlaceItem, out var seq) ? long.Parse(seq, CultureInfo.InvariantCulture) : 0;
    }

    private Task DeleteRowsAsync(long before) =>
        store.WriteAsync(
            batch => batch.Alongside(context => context.Journal.Where(row => row.Seq < before).ExecuteDelete()),
            needsLease: false
        );
}
