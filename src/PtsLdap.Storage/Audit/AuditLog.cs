using PtsLdap.Storage.Journaling;

namespace PtsLdap.Storage.Audit;

/// <summary>
/// Copies the journal into the audit log, starting where the log ends. So a crash delays lines, and loses none.
/// </summary>
public sealed partial class AuditLog(CellStore store, string folder, TimeProvider time, ILogger log)
{
    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(2);

    // The files are looked at this often even if nothing changes, in case another program has cut or deleted one.
    private static readonly TimeSpan FileCheckInterval = TimeSpan.FromSeconds(2);

    // Rows gather during this pause, so that the log's disk flushes do not compete with every commit.
    private static readonly TimeSpan PauseBetweenRounds = TimeSpan.FromMilliseconds(100);

    private readonly AuditFiles _files = new(folder, time);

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
                await CopyUntilStoppedAsync(stopping);
                return;
            }
            catch (Exception fault) when (fault is StoreException or IOException or UnauthorizedAccessException)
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
        while (true)
        {
            // The stop is read before the version, so that the last round has everything committed before the stop.
            var isLastRound = stopping.IsCancellationRequested;
            var version = store.Current.Version;
            CopyRows(version);
            if (isLastRound)
            {
                return;
            }

            var changeOrCheck = store.NewerThan(version).WaitAsync(FileCheckInterval, time, stopping);
            await changeOrCheck.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(PauseBetweenRounds, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Appends the rows that the files lack, up to and including a version.</summary>
    private void CopyRows(long version)
    {
        while (true)
        {
            if (!_files.IsUntouched)
            {
                RecoverFiles();
            }

            store.Cluster.Audited = _files.Position.Seq;
            if (_files.Position.Seq == version)
            {
                return;
            }

            var lastCopied = FindLastCopiedSeq(_files.Position);
            var records = store.Journal.Search(new JournalQuery(lastCopied, Journal.PageSize, Through: version));
            if (records.Count == 0)
            {
                return;
            }

            _files.Append(records);
        }
    }

    private void RecoverFiles()
    {
        var reached = _files.Recover();
        if (_files.Position.Seq < reached.Seq)
        {
            LogMissing(log, folder, reached.Seq, _files.Position.Seq);
        }
    }

    /// <summary>The number of the journal row after which copying goes on.</summary>
    private long FindLastCopiedSeq(AuditPosition position)
    {
        if (position.Seq == 0 || BelongsToThisJournal(position))
        {
            return position.Seq;
        }

        // A node that did not know of the loss may have used lower numbers again. Only the times then tell what is new.
        if (store.Journal.FirstSince(position.Time.AddMicroseconds(1)) is not { } firstNewRow)
        {
            return position.Seq;
        }

        LogForked(log, position.Seq);
        return Math.Min(position.Seq, firstNewRow.Seq - 1);
    }

    private bool BelongsToThisJournal(AuditPosition position)
    {
        if (store.Journal.FirstAfter(position.Seq - 1) is not { } row)
        {
            return false;
        }

        if (row.Seq == position.Seq)
        {
            return row.Time == position.Time;
        }

        var positionWasPruned = store.Journal.Oldest()?.Seq == row.Seq;
        return positionWasPruned;
    }

    [LoggerMessage(
        110,
        LogLevel.Error,
        "The audit log in {Folder} is falling behind, and will catch up from the journal: {Cause}"
    )]
    private static partial void LogFault(ILogger log, string folder, string cause);

    [LoggerMessage(
        112,
        LogLevel.Warning,
        "The audit log in {Folder} had reached row {Reached}, and now ends at row {Found}: a file was cut or deleted. "
            + "The missing rows are written again from the journal."
    )]
    private static partial void LogMissing(ILogger log, string folder, long reached, long found);

    [LoggerMessage(
        111,
        LogLevel.Warning,
        "The audit log's last row, {Seq}, is not in the journal: the store was restored or replaced. "
            + "The log goes on with what is newer."
    )]
    private static partial void LogForked(ILogger log, long seq);
}
