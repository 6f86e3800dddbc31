using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Serilog;
using Serilog.Debugging;
using Serilog.Events;

namespace PtsLdap.Logging;

/// <summary>Hands events to one of Serilog's sinks, and finds out whether they have arrived.</summary>
/// <remarks>
/// A sink may keep events in memory, and sends them for certain only when it is closed. So it is opened anew for each
/// batch, which also lets logrotate move a file at any time.
/// </remarks>
/// <param name="addSink">Adds the sink to a configuration.</param>
internal sealed partial class SinkWriter(string name, Action<LoggerConfiguration> addSink)
{
    /// <summary>The only sink that sends from threads of its own. A server has at most one.</summary>
    public const string OpenTelemetry = "OpenTelemetry";

    // Sinks throw nothing. They complain to one log of the process, so only the thread tells whose complaint it is.
    [ThreadStatic]
    private static ConcurrentQueue<string>? _complaintsOfThread;
    private static volatile ConcurrentQueue<string>? _complaintsOfOtherThreads;

    static SinkWriter() =>
        SelfLog.Enable(complaint => (_complaintsOfThread ?? _complaintsOfOtherThreads)?.Enqueue(complaint));

    public string Name => name;

    /// <summary>For how long events gather, where opening the sink may cost a connection.</summary>
    public TimeSpan PauseBetweenWrites { get; init; }

    /// <exception cref="ExplainedException">The sink may lack some of the events.</exception>
    public void Write(List<LogEvent> events)
    {
        if (events.Count == 0)
        {
            return;
        }

        var complaints = new ConcurrentQueue<string>();
        Collect(complaints);
        try
        {
            var configuration = new LoggerConfiguration().MinimumLevel.Verbose();
            addSink(configuration);
            using var logger = configuration.CreateLogger();
            events.ForEach(logger.Write);
        }
        catch (Exception fault)
        {
            throw new ExplainedException(fault.GetBaseException().Message);
        }
        finally
        {
            Collect(complaints: null);
        }

        if (complaints.TryPeek(out var first))
        {
            throw new ExplainedException(Cause().Match(first).Groups["cause"].Value);
        }
    }

    /// <summary>A complaint is a time and a sentence, and then perhaps an exception with its stack.</summary>
    [GeneratedRegex(@"^(?s:.*?)Exception[^:\n]*: (?<cause>.*)|^\S* ?(?<cause>.*)")]
    private static partial Regex Cause();

    private void Collect(ConcurrentQueue<string>? complaints)
    {
        _complaintsOfThread = complaints;
        if (name == OpenTelemetry)
        {
            _complaintsOfOtherThreads = complaints;
        }
    }
}
