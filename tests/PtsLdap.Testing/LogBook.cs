using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace PtsLdap.Testing;

/// <summary>A log that keeps its lines.</summary>
public sealed class LogBook : ILogger, ILoggerFactory
{
    private readonly ConcurrentQueue<string> _lines = new();

    public IReadOnlyList<string> Lines => [.. _lines];

    /// <summary>Runs for each line, on the thread that logs it.</summary>
    public Action<string>? OnLine { get; set; }

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    )
    {
        if (IsEnabled(logLevel))
        {
            var line = $"{formatter(state, exception)}{exception}";
            _lines.Enqueue(line);
            OnLine?.Invoke(line);
        }
    }

    public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Information;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public ILogger CreateLogger(string categoryName) => this;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose() { }

    public override string ToString() => string.Join('\n', _lines);
}
