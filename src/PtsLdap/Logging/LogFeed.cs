using PtsLdap.Features.Audit;
using PtsLdap.Storage.Guarding;
using Serilog.Events;

namespace PtsLdap.Logging;

/// <summary>
/// Gives one sink of the log an event for each row of the journal, at least once. Its health is that of the sink.
/// </summary>
internal sealed partial class LogFeed : AuditFeed
{
    // A node that joins an old cell does not log the whole past.
    private const int MostRowsAtFirstStart = 1_000;

    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestWrite = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan LongestWaitAtStop = TimeSpan.FromSeconds(5);

    private readonly LogSink _sink;
    private readonly BulkChanges? _bulk;
    private readonly string _markFile;
    private volatile JournalMark _mark;
    private JournalMark? _savedMark;
    private long _savedAt;
    private Task _writing = Task.CompletedTask;

    public LogFeed(
        LogSink sink,
        StoreReader store,
        Journal journal,
        Subscriptions subscriptions,
        NodeFiles node,
        TimeProvider time,
        ILogger log
    )
        : base($"log sink {sink.Name}", subscriptions.Open($"log {sink.Name}"), store, journal, time, log)
    {
        _sink = sink;
        _bulk = sink.Name == ServerLog.OwnSink ? new BulkChanges() : null;
        _markFile = Path.Combine(node.LogMarksFolder, sink.Name);
        _savedMark = TryReadMark();
        _mark = _savedMark
            ?? node.LastAuditedRow
            ?? new JournalMark(Math.Max(0, store.Current.Version - MostRowsAtFirstStart), Time: null);
        subscriptions.Open($"log {sink.Name}").Reached = _mark.Seq;
    }

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        if (_savedMark is null || Time.GetElapsedTime(_savedAt) >= SaveInterval)
        {
            SaveMark();
        }

        // A write that has taken too long may still be under way. And other events may wait, though no row does.
        await FinishWritingAsync(stopping);
        await base.WorkAsync(stopping);
        await AppendAsync([], stopping);
    }

    protected override async Task WaitForWorkAsync(CancellationToken stopping)
    {
        await base.WaitForWorkAsync(stopping);
        await Time.PauseAsync(_sink.PauseBetweenWrites, stopping);
    }

    /// <summary>A sink that hangs does not hold up the stop. It gets the rest after the next start.</summary>
    protected override async Task FinishAsync()
    {
        using var deadline = new CancellationTokenSource(LongestWaitAtStop, Time);
        await WorkAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        SaveMark();
    }

    /// <summary>A sink that takes a part of each batch gets that part again, so the pause grows.</summary>
    protected override bool IsRetriedSoon(Exception fault) => false;

    protected override bool TakesNodeOutOfService(Exception fault) => false;

    protected override long FindEnd() => _mark.Seq;

    protected override long FindLastSharedRow() => Journal.ResumeFrom(_mark).After;

    protected override Task AppendAsync(IReadOnlyList<JournalRecord> records, CancellationToken stopping)
    {
        var events = EventsOf(records);
        var end = records is [.., var last] ? JournalMark.Of(last) : _mark;
        _writing = Task.Run(WriteAndAdvance, CancellationToken.None);
        return FinishWritingAsync(stopping);

        void WriteAndAdvance()
        {
            _sink.Write(events);
            _mark = end;
        }
    }

    [LoggerMessage(
        151,
        LogLevel.Information,
        "The sync or an import has made over {Limit} changes in a minute. The others of that minute are logged at the level Debug. "
            + "'ptsldap audit' lists them all."
    )]
    private static partial void LogBulk(ILogger log, int limit);

    private List<LogEvent> EventsOf(IReadOnlyList<JournalRecord> records)
    {
        var events = new List<LogEvent>();
        foreach (var record in records)
        {
            var level = _bulk?.LevelOf(record) ?? LogEventLevel.Information;
            if (_sink.TakesAuditEventsOf(level))
            {
                events.Add(AuditLogEvent.Of(record, level));
            }
            else if (_bulk is { HasJustReachedLimit: true })
            {
                LogBulk(Log, BulkChanges.MostPerMinute);
            }
        }

        return events;
    }

    private async Task FinishWritingAsync(CancellationToken stopping)
    {
        var writing = _writing;
        await writing.WaitAtMostAsync(LongestWrite, Time, stopping);
        if (!writing.IsCompleted)
        {
            stopping.ThrowIfCancellationRequested();
            throw new ExplainedException($"It has not taken a write within {LongestWrite.TotalSeconds} seconds.");
        }

        _writing = Task.CompletedTask;
        await writing;
    }

    /// <summary>A damaged file must not keep the server from starting.</summary>
    private JournalMark? TryReadMark()
    {
        try
        {
            return JournalMark.Read(_markFile);
        }
        catch (Exception fault) when (ExplainedException.IsExplained(fault))
        {
            return null;
        }
    }

    /// <summary>The log goes on while the disk is full. After a crash, an old mark only repeats events.</summary>
    private void SaveMark()
    {
        var mark = _mark;
        if (mark == _savedMark)
        {
            return;
        }

        _savedAt = Time.GetTimestamp();
        try
        {
            PrivateFile.CreateFolder(Path.GetDirectoryName(_markFile) ?? "");
            mark.Save(_markFile);
            _savedMark = mark;
        }
        catch (Exception fault) when (ExplainedException.IsExplained(fault))
        {
            // The audit files are in the same folder, and their feed reports the fault.
        }
    }
}
