namespace PtsLdap.Features.Audit;

/// <summary>
/// Copies the journal to one sink, from where that sink ends. So a crash delays rows, and loses none. Each sink has a
/// feed of its own, and one that is down holds up no other.
/// </summary>
public abstract class AuditFeed(
    string name,
    Subscription subscription,
    StoreReader store,
    Journal journal,
    TimeProvider time,
    ILogger log
) : Worker(name, PauseBetweenRounds, time, log)
{
    // The sink is looked at this often even if nothing changes, in case another program has cut or deleted a file.
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(2);

    // Rows gather during this pause, so that a sink's disk flushes do not compete with every commit.
    private static readonly TimeSpan PauseBetweenRounds = TimeSpan.FromMilliseconds(100);

    protected Journal Journal => journal;

    /// <summary>The number of the last row that the sink has.</summary>
    protected abstract long FindEnd();

    /// <summary>The row after which copying goes on. It is before the sink's end if the store has lost that row.</summary>
    protected abstract long FindLastSharedRow();

    /// <summary>It may stop early. The sink's end says how far it came.</summary>
    protected abstract Task AppendAsync(IReadOnlyList<JournalRecord> records, CancellationToken stopping);

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        var version = store.Current.Version;
        while (!stopping.IsCancellationRequested)
        {
            var end = FindEnd();
            subscription.Reached = end;
            var records = end == version ? [] : ReadRowsAfter(end, version);
            if (records.Count == 0)
            {
                return;
            }

            await AppendAsync(records, stopping);
        }
    }

    protected override async Task WaitForWorkAsync(CancellationToken stopping)
    {
        await subscription.WaitForRowsAsync(CheckInterval, stopping);
        await base.WaitForWorkAsync(stopping);
    }

    /// <summary>Everything that makes changes has stopped by now, so every acknowledged change is copied.</summary>
    protected override Task FinishAsync() => WorkAsync(CancellationToken.None);

    /// <summary>Memory comes first. If the store fails just after a removal, a sink may be all that remembers it.</summary>
    private IReadOnlyList<JournalRecord> ReadRowsAfter(long end, long version)
    {
        var recent = store.RecentRows(after: end, through: version);
        return recent.Count > 0
            ? recent
            : journal.Search(new JournalQuery(FindLastSharedRow(), Journal.PageSize, Through: version));
    }
}
