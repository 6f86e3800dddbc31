using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Nodes;

namespace PtsLdap.Features.Upkeep;

/// <summary>Removes the journal's rows that are older than the settings allow, and that every subscription has passed.</summary>
public sealed class Retention(
    StoreSettings settings,
    StoreReader store,
    StoreWriter writer,
    Journal journal,
    Cluster cluster,
    TimeProvider time,
    ILogger log
) : Worker("journal retention", TimeSpan.FromMinutes(10), time, log)
{
    private const int RowsPerDelete = 2_000;

    /// <summary>The row at a subscription's place stays. Its stamp tells whether the journal is still the same one.</summary>
    public async Task PruneAsync(CancellationToken stopping)
    {
        // A replay must know what has been changed since the loss.
        if (settings.JournalRetention is not { } period || store.IsAway || store.Current.WentBack)
        {
            return;
        }

        var periodStart = (Time.GetUtcNow() - period).UtcDateTime;
        var firstInPeriod = journal.FirstSince(periodStart)?.Seq ?? long.MaxValue;
        long[] needed = [firstInPeriod, cluster.FirstRowNeeded(), store.Current.Version];
        var firstKept = needed.Min();
        while (journal.Oldest() is { } oldest && oldest.Seq < firstKept && !stopping.IsCancellationRequested)
        {
            var end = Math.Min(firstKept, oldest.Seq + RowsPerDelete);
            await writer.WriteAsync(batch =>
                batch.Alongside(context => context.Journal.Where(row => row.Seq < end).ExecuteDelete())
            );
        }
    }

    protected override Task WorkAsync(CancellationToken stopping) => PruneAsync(stopping);
}
