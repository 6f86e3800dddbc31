using Microsoft.Extensions.Logging;

namespace PtsLdap.Storage;

/// <summary>
/// Copies the journal into the audit log, starting where the log ends. So a crash delays lines, and loses none.
/// </summary>
public sealed partial class AuditLog(CellStore store, string folder, TimeProvider time, ILogger log)
{
    private const int PageSize = 2_000;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(2);

    // Rows gather during this pause, so that the log's disk flushes do not compete with every commit.
    private static readonly TimeSpan PauseBetweenRounds = TimeSpan.FromMilliseconds(100);

    /// <summary>Runs until stopped, and then writes what is still missing.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        string? previousCause = null;
        var isLastAttempt = false;
        while (!isLastAttempt)
        {
            isLastAttempt = stopping.IsCancellationRequested;
            try
            {
                await CopyUntilStoppedAsync(stopping).ConfigureAwait(false);
                return;
            }
            catch (Exception fault)
                when (fault is StoreException or IOException or UnauthorizedAccessException or AggregateException)
            {
                var cause = fault.GetBaseException().Message;
                if (cause != previousCause)
                {
                    LogFault(log, folder, cause);
                }

                previousCause = cause;
                await Task.Delay(RetryDelay, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private async Task CopyUntilStoppedAsync(CancellationToken stopping)
    {
        using var files = new AuditFiles(folder);
        var position = files.Recover();
        while (true)
        {
            // The stop is read before the version, so that the last round has everything committed before the stop.
            var isLastRound = stopping.IsCancellationRequested;
            var version = store.Current.Version;
            position = CopyRows(files, position, version);
            if (isLastRound)
            {
                return;
            }

            await store.NewerThan(version).WaitAsync(stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(PauseBetweenRounds, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Appends the rows after a position, up to and including a version. Returns the new position.</summary>
    private AuditPosition CopyRows(AuditFiles files, AuditPosition position, long version)
    {
        store.Cluster.Audited = position.Seq;
        var lastCopied = FindLastCopiedSeq(position);
        while (lastCopied < version)
        {
            var records = store.Journal.Search(new JournalQuery(lastCopied, PageSize, Through: version));
            if (records.Count == 0)
            {
                break;
            }

            files.Append(records);
            position = AuditPosition.Of(records[^1]);
            lastCopied = position.Seq;
            store.Cluster.Audited = position.Seq;
        }

        return position;
    }

    /// <summary>The number of the journal row after which copying goes on.</summary>
    private long FindLastCopiedSeq(AuditPosition position)
    {
        if (position.Seq == 0 || BelongsToThisJournal(position))
        {
            return position.Seq;
        }

        // The store was restored or replaced. The numbers then mean other rows, and only the times tell what is new.
        LogForked(log, position.Seq);
        if (store.Journal.FirstSince(position.Time.AddMicroseconds(1)) is not { } firstNewRow)
        {
            return long.MaxValue;
        }

        return firstNewRow.Seq - 1;
    }

    private bool BelongsToThisJournal(AuditPosition position)
    {
        if (store.Journal.FirstAfter(position.Seq - 1) is not { } row)
        {
            return false;
        }

        var positionWasPruned = row.Seq > position.Seq;
        return positionWasPruned || row.Time == position.Time;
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
        "The audit log's last row, {Seq}, is not in the journal: the store was restored or replaced. "
            + "The log goes on with what is newer."
    )]
    private static partial void LogForked(ILogger log, long seq);
}
