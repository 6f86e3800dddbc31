using System.Collections.Concurrent;
using Serilog.Core;
using Serilog.Events;
using Serilog.Parsing;
using ISerilogLogger = Serilog.ILogger;

namespace PtsLdap.Logging;

/// <summary>
/// One place to which the log goes. It has a queue and a thread of its own, so that no caller and no other sink waits
/// for it. Audited changes need no queue, because they wait in the journal.
/// </summary>
internal sealed class LogSink : IDisposable
{
    private const int MaxWaitingEvents = 50_000;

    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestWaitAtStop = TimeSpan.FromSeconds(3);
    private static readonly MessageTemplate DroppedTemplate = new MessageTemplateParser().Parse(
        "This sink could not keep up, and {Count} events were dropped. No audited change is among them."
    );

    private readonly ConcurrentQueue<LogEvent> _waiting = new();
    private readonly List<LogEvent> _admitted = [];
    private readonly Signal _signal = new(TimeProvider.System);
    private readonly TaskCompletionSource _closing = new();
    private readonly Lock _writing = new();
    private readonly ISerilogLogger _auditGate;
    private readonly SinkWriter _writer;
    private readonly Thread _thread;
    private int _dropped;

    /// <param name="createGate">Makes a logger with the sink's levels, filters and enrichers.</param>
    public LogSink(SinkWriter writer, Func<ILogEventSink, Logger> createGate)
    {
        _writer = writer;
        Gate = createGate(new Receiver(Enqueue));
        _auditGate = createGate(new Receiver(_admitted.Add))
            .ForContext(Constants.SourceContextPropertyName, LogSources.Audit);
        _thread = new Thread(WriteUntilClosed) { Name = $"Log to {writer.Name}", IsBackground = true };
        _thread.Start();
    }

    public string Name => _writer.Name;

    /// <inheritdoc cref="SinkWriter.PauseBetweenWrites"/>
    public TimeSpan PauseBetweenWrites => _writer.PauseBetweenWrites;

    /// <summary>Takes the events of the server's loggers.</summary>
    public Logger Gate { get; }

    public bool TakesAuditEventsOf(LogEventLevel level) => _auditGate.IsEnabled(level);

    /// <summary>Writes the events that wait, and then the audited changes. It blocks until the sink has them.</summary>
    /// <exception cref="ExplainedException">The sink may lack some.</exception>
    public void Write(List<LogEvent> auditEvents)
    {
        lock (_writing)
        {
            _admitted.Clear();
            auditEvents.ForEach(_auditGate.Write);
            var waiting = _waiting.ToArray();
            var dropped = Volatile.Read(ref _dropped);
            _writer.Write([.. waiting, .. NoticeOfDropped(dropped), .. _admitted]);

            Interlocked.Add(ref _dropped, -dropped);
            Array.ForEach(waiting, written => _waiting.TryDequeue(out _));
        }
    }

    public void Dispose()
    {
        _closing.TrySetResult();
        _signal.Raise();
        _thread.Join(LongestWaitAtStop);
    }

    private static LogEvent[] NoticeOfDropped(int count)
    {
        if (count == 0)
        {
            return [];
        }

        LogEventProperty[] properties =
        [
            EventIds.Property(EventIds.EventsDropped, nameof(EventIds.EventsDropped)),
            new(Constants.SourceContextPropertyName, new ScalarValue(LogSources.Server)),
            new("Count", new ScalarValue(count)),
        ];
        return
        [
            new LogEvent(
                TimeProvider.System.GetUtcNow(),
                LogEventLevel.Warning,
                exception: null,
                DroppedTemplate,
                properties
            ),
        ];
    }

    private void Enqueue(LogEvent logEvent)
    {
        if (_waiting.Count < MaxWaitingEvents)
        {
            _waiting.Enqueue(logEvent);
        }
        else
        {
            Interlocked.Increment(ref _dropped);
        }

        _signal.Raise();
    }

    private void WriteUntilClosed()
    {
        while (!_closing.Task.IsCompleted)
        {
            _signal.Wait(PauseAfterFailure);
            var pause = TryWriteWaiting() ? _writer.PauseBetweenWrites : PauseAfterFailure;
            _closing.Task.Wait(pause);
        }

        TryWriteWaiting();
    }

    private bool TryWriteWaiting()
    {
        try
        {
            Write([]);
            return true;
        }
        catch (ExplainedException)
        {
            // The sink's feed meets the same fault, and reports it.
            return false;
        }
    }

    private sealed class Receiver(Action<LogEvent> receive) : ILogEventSink
    {
        public void Emit(LogEvent logEvent) => receive(logEvent);
    }
}
