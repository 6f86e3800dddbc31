using PtsLdap.Storage.Guarding;

namespace PtsLdap.Features.Audit;

/// <summary>
/// Copies the journal into the audit log, starting where the log ends. So a crash delays lines, and loses none.
/// </summary>
public sealed partial class AuditLog(
    StoreReader store,
    Journal journal,
    Database database,
    Subscriptions subscriptions,
    NodeFiles node,
    TimeProvider time,
    ILogger log
) : Worker(Name, PauseBetweenRounds, time, log)
{
    public const string Name = "audit log";

    // The files are looked at this often even if nothing changes, in case another program has cut or deleted one.
    private static readonly TimeSpan FileCheckInterval = TimeSpan.FromSeconds(2);

    // Rows gather during this pause, so that the log's disk flushes do not compete with every commit.
    private static readonly TimeSpan PauseBetweenRounds = TimeSpan.FromMilliseconds(100);

    private readonly Subscription _subscription = subscriptions.Open(Subscription.Audit);
    private AuditFiles _files = new(node.AuditFolder, time);

    /// <summary>For when no server runs. It leaves no file behind.</summary>
    /// <exception cref="IOException">The folder takes no file.</exception>
    public static string TryWriting(NodeFiles node)
    {
        var probe = Path.Combine(node.AuditFolder, ".probe");
        PrivateFile.Write(probe, "A file system may have room for an empty file, and for no more.");
        File.Delete(probe);
        return $"{node.AuditFolder} can be written";
    }

    protected override Task WorkAsync(CancellationToken stopping)
    {
        try
        {
            CopyRows(store.Current.Version);
            return Task.CompletedTask;
        }
        catch (Exception fault) when (ExplainedException.IsExplained(fault))
        {
            throw new ExplainedException(
                $"The audit log in {node.AuditFolder} is falling behind, and will catch up from the journal: "
                    + fault.GetBaseException().Message
            );
        }
        catch
        {
            // What is known of the files may be the cause, so the next round begins from the files themselves.
            _files = new AuditFiles(node.AuditFolder, Time);
            throw;
        }
    }

    protected override async Task WaitForWorkAsync(CancellationToken stopping)
    {
        await _subscription.WaitForRowsAsync(FileCheckInterval, stopping);
        await base.WaitForWorkAsync(stopping);
    }

    /// <summary>Everything that makes changes has stopped by now, so every acknowledged change gets its line.</summary>
    protected override Task FinishAsync() => WorkAsync(CancellationToken.None);

    /// <summary>Appends the rows that the files lack, up to and including a version.</summary>
    private void CopyRows(long version)
    {
        while (true)
        {
            if (!_files.IsUntouched)
            {
                RecoverFiles();
            }

            _subscription.Reached = _files.Position.Seq;
            if (_files.Position.Seq == version)
            {
                return;
            }

            var records = ReadRowsAfter(_files.Position, version);
            if (records.Count == 0)
            {
                return;
            }

            _files.Append(records);
        }
    }

    /// <summary>Memory comes first. If the store fails just after a removal, the log may be all that remembers it.</summary>
    private IReadOnlyList<JournalRecord> ReadRowsAfter(AuditPosition position, long version)
    {
        var recent = store.RecentRows(after: position.Seq, through: version);
        return recent.Count > 0
            ? recent
            : journal.Search(new JournalQuery(FindLastCopiedSeq(position), Journal.PageSize, Through: version));
    }

    private void RecoverFiles()
    {
        var reached = _files.Recover();
        if (_files.Position.Seq < reached.Seq)
        {
            LogMissing(Log, node.AuditFolder, reached.Seq, _files.Position.Seq);
        }
    }

    /// <summary>The number of the journal row after which copying goes on.</summary>
    private long FindLastCopiedSeq(AuditPosition position)
    {
        if (position.Seq == 0 || BelongsToThisJournal(position))
        {
            return position.Seq;
        }

        // A node that did not know of the loss may have used lower numbers again. So the log goes on from the last row that it
        // shares with the journal.
        var comparison = database.Read(context => AuditComparison.Of(context, node.AuditFolder), longTimeout: true);
        LogForked(Log, position.Seq);
        return comparison.LastSharedSeq ?? position.Seq;
    }

    private bool BelongsToThisJournal(AuditPosition position)
    {
        if (journal.FirstAfter(position.Seq - 1) is not { } row)
        {
            return false;
        }

        if (row.Seq == position.Seq)
        {
            return row.Time == position.Time;
        }

        var positionWasPruned = journal.Oldest()?.Seq == row.Seq;
        return positionWasPruned;
    }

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
