using PtsLdap.Storage.Guarding;

namespace PtsLdap.Features.Audit;

/// <summary>
/// The feed to the audit files, whose lines are chained by hashes. No level and no filter applies to it.
/// </summary>
public sealed partial class AuditLog(
    StoreReader store,
    Journal journal,
    Database database,
    Subscriptions subscriptions,
    NodeFiles node,
    TimeProvider time,
    ILogger log
) : AuditFeed(Name, subscriptions.Open(Subscription.Audit), store, journal, time, log)
{
    public const string Name = "audit log";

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

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        try
        {
            await base.WorkAsync(stopping);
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

    protected override long FindEnd()
    {
        if (!_files.IsUntouched)
        {
            RecoverFiles();
        }

        return _files.Position.Seq;
    }

    protected override Task AppendAsync(IReadOnlyList<JournalRecord> records, CancellationToken stopping)
    {
        _files.Append(records);
        return Task.CompletedTask;
    }

    private void RecoverFiles()
    {
        var reached = _files.Recover();
        if (_files.Position.Seq < reached.Seq)
        {
            LogMissing(Log, node.AuditFolder, reached.Seq, _files.Position.Seq);
        }
    }

    protected override long FindLastSharedRow()
    {
        var position = _files.Position;
        if (Journal.ResumeFrom(new JournalMark(position.Seq, position.Time)).Gap != JournalGap.Lost)
        {
            return position.Seq;
        }

        // A node that did not know of the loss may have used lower numbers again. So the log goes on from the last row that it
        // shares with the journal.
        var comparison = database.Read(context => AuditComparison.Of(context, node.AuditFolder), longTimeout: true);
        LogForked(Log, position.Seq);
        return comparison.LastSharedSeq ?? position.Seq;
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
