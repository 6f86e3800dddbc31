using Microsoft.Extensions.Logging;

namespace PtsLdap.Storage;

/// <summary>Copies the journal into the audit log, from wherever the log ends. A crash therefore delays lines, and loses none.</summary>
public sealed partial class AuditLog(CellStore store, string folder, TimeProvider time, ILogger log)
{
    private const int PageSize = 1_000;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(5);

    // Lets rows gather, so that the log's disk flushes do not compete with every commit.
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    /// <summary>Runs until stopped, and then writes what is still missing.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        string? lastFault = null;
        do
        {
            try
            {
                await CopyAsync(stopping).ConfigureAwait(false);
            }
            catch (Exception fault) when (fault is StoreException or IOException or UnauthorizedAccessException or AggregateException)
            {
                var cause = fault.GetBaseException().Message;
                if (cause != lastFault)
                    LogFault(log, folder, cause);
                lastFault = cause;
                await Task.Delay(RetryDelay, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        while (!stopping.IsCancellationRequested);
    }

    private async Task CopyAsync(CancellationToken stopping)
    {
        using var files = new AuditFiles(folder);
        var position = files.Recover();
        while (true)
        {
            var (lastRound, version) = (stopping.IsCancellationRequested, store.Current.Version);
            if (position > version)
            {
                LogAhead(log, position, version);
                position = version;
            }

            while (position < version && store.Journal.Search(new JournalQuery(position, PageSize, Through: version)) is [.., var last] records)
            {
                files.Append(records);
                position = last.Seq;
            }

            if (lastRound)
                return;
            await Task.Delay(Pause, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await store.NewerThan(version).WaitAsync(stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    [LoggerMessage(110, LogLevel.Error, "The audit log in {Folder} is falling behind, and will catch up from the journal: {Cause}")]
    private static partial void LogFault(ILogger log, string folder, string cause);

    [LoggerMessage(111, LogLevel.Warning, "The audit log reaches row {Position}, but the journal ends at {Version}: the store was replaced or restored. The log goes on from there.")]
    private static partial void LogAhead(ILogger log, long position, long version);
}
