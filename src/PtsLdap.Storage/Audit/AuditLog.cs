using Microsoft.Extensions.Logging;

namespace PtsLdap.Storage;

/// <summary>Copies the journal into the audit log, from wherever the log ends. A crash therefore delays lines, and loses none.</summary>
public sealed partial class AuditLog(CellStore store, string folder, TimeProvider time, ILogger log)
{
    private const int PageSize = 2_000;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(2);

    // Lets rows gather, so that the log's disk flushes do not compete with every commit.
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    /// <summary>Runs until stopped, and then writes what is still missing.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        string? lastFault = null;
        for (var last = false; !last; )
        {
            try
            {
                last = stopping.IsCancellationRequested;
                await CopyAsync(stopping).ConfigureAwait(false);
                return;
            }
            catch (Exception fault)
                when (fault is StoreException or IOException or UnauthorizedAccessException or AggregateException)
            {
                var cause = fault.GetBaseException().Message;
                if (cause != lastFault)
                {
                    LogFault(log, folder, cause);
                }

                lastFault = cause;
                await Task.Delay(RetryDelay, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private async Task CopyAsync(CancellationToken stopping)
    {
        using var files = new AuditFiles(folder);
        var position = files.Recover();
        while (true)
        {
            var (lastRound, version) = (stopping.IsCancellationRequested, store.Current.Version);
            store.Cluster.Audited = position.Seq;
            for (
                var after = Verified(position);
                after < version
                    && store.Journal.Search(new JournalQuery(after, PageSize, Through: version))
                        is [.., var last] records;

            )
            {
                files.Append(records);
                (position, after, store.Cluster.Audited) = (new AuditPosition(last.Seq, last.Time), last.Seq, last.Seq);
            }

            if (lastRound)
            {
                return;
            }

            await store.NewerThan(version).WaitAsync(stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(Pause, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>
    /// The row after which to go on. If the store was restored or replaced, the numbers mean other
    /// rows, and only the times tell what is new.
    /// </summary>
    private long Verified(AuditPosition position)
    {
        if (
            position.Seq == 0
            || (
                store.Journal.Search(new JournalQuery(position.Seq - 1, 1)) is [var row]
                && (row.Seq > position.Seq || row.Time == position.Time)
            )
        )
        {
            return position.Seq;
        }

        LogForked(log, position.Seq);
        return store.Journal.Search(new JournalQuery(0, 1, Since: position.Time.AddMicroseconds(1))) is [var next]
            ? next.Seq - 1
            : long.MaxValue;
    }

    [LoggerMessage(
        110,
        LogLevel.Error,
        "The audit log in {Folder} is falling behind, and will catch up from the journal: {Cause}"
    )]
    private static partial void LogFault(ILogger log, string folder, string cause);

    [LoggerMessage(
        111,
        LogLevel.Warning,
        "The audit log's last row, {Seq}, is not in the journal: the store was restored or replaced. The log goes on with what is newer."
    )]
    private static partial void LogForked(ILogger log, long seq);
}
