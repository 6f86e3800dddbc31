using PtsLdap.Settings;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Extensions.Logging;
using Serilog.Formatting;
using Serilog.Templates;
using ILogger = Microsoft.Extensions.Logging.ILogger;

namespace PtsLdap.Logging;

/// <summary>The server's log: its own sink, which is standard error or a file, and the sinks that the site has added.</summary>
internal sealed partial class ServerLog : ILoggerFactory
{
    public const string OwnSink = "main";

    private const string JsonLine = "{ {@t: UtcDateTime(@t), @l, @m, @x, ..@p} }\n";

    private readonly LoggerFactory _loggers;

    /// <param name="file">Null for standard error.</param>
    /// <exception cref="UserException">The file cannot be written.</exception>
    public ServerLog(LogSettings settings, SerilogSection section, string? file, Terminal terminal)
    {
        var formatter = FormatterFor(settings.Format, hasPriorities: file is null && IsReadBySystemd(terminal));
        Sinks =
        [
            new LogSink(OwnWriter(file, formatter), sink => CreateGate(settings.Level, section, sink)),
            .. section
                .Writers()
                .Select(writer => new LogSink(writer, sink => CreateGate(LogEventLevel.Information, section, sink))),
        ];

        // The framework's own events would repeat ours, and at lower levels they hold URLs with sign-in codes.
        var filters = new LoggerFilterOptions { MinLevel = LogLevel.Trace };
        filters.AddFilter("Microsoft", LogLevel.Error);

        // Anyone can send a form that cannot be decrypted, and is told so.
        filters.AddFilter("Microsoft.AspNetCore.Antiforgery", LogLevel.Critical);
        filters.AddFilter("Microsoft.Extensions.Hosting", LogLevel.Critical);
        _loggers = new LoggerFactory(Sinks.Select(sink => new SerilogLoggerProvider(sink.Gate)), filters);
    }

    public IReadOnlyList<LogSink> Sinks { get; }

    /// <summary>Says why a start has failed before the log was open. bosserver would discard standard error.</summary>
    public static void ReportEarlyFailure(Exception fault, string[] words, Terminal terminal)
    {
        var settings = new LogSettings { Format = (fault as SettingsException)?.LogFormat ?? LogFormat.Text };
        var file = LogFile.Find(words);
        if (file is null && settings.Format == LogFormat.Text && !IsReadBySystemd(terminal))
        {
            terminal.ReportFailure(fault);
            return;
        }

        using var log = new ServerLog(settings, SerilogSection.Empty, file, terminal);
        log.ReportFailure(fault);
    }

    public void ReportFailure(Exception fault)
    {
        var unexpected = ExplainedException.IsExplained(fault) ? null : fault;
        var log = CreateLogger(LogSources.Server);
        var cause = fault.Message.ReplaceLineEndings(" ");
        LogFailure(log, cause, unexpected);
    }

    public ILogger CreateLogger(string categoryName) => _loggers.CreateLogger(categoryName);

    public void AddProvider(ILoggerProvider provider) => _loggers.AddProvider(provider);

    /// <summary>Gives each sink a few seconds to write what waits.</summary>
    public void Dispose()
    {
        foreach (var sink in Sinks)
        {
            sink.Dispose();
        }

        _loggers.Dispose();
    }

    private static ITextFormatter FormatterFor(LogFormat format, bool hasPriorities) =>
        format == LogFormat.Json
            ? new ExpressionTemplate(JsonLine, CultureInfo.InvariantCulture)
            : new TextLineFormatter(hasPriorities);

    /// <summary>A child inherits the variable though its output may go elsewhere, so the stream itself is compared.</summary>
    private static bool IsReadBySystemd(Terminal terminal) =>
        OperatingSystem.IsLinux()
        && terminal.Variable("JOURNAL_STREAM")?.Split(':') is [_, var inode]
        && inode == $"{LibC.InodeOfStandardError()}";

    private static SinkWriter OwnWriter(string? file, ITextFormatter formatter)
    {
        if (file is null)
        {
            return new SinkWriter(OwnSink, log =>
                log.WriteTo.Console(formatter, standardErrorFromLevel: LogEventLevel.Verbose)
            );
        }

        LogFile.Create(file);
        return new SinkWriter(OwnSink, log =>
        {
            LogFile.Create(file);
            log.WriteTo.File(formatter, file, fileSizeLimitBytes: null, buffered: true);
        });
    }

    private static Logger CreateGate(LogEventLevel level, SerilogSection section, ILogEventSink sink)
    {
        var configuration = new LoggerConfiguration().MinimumLevel.Is(level);
        section.AddAllButSinksTo(configuration);
        return configuration.WriteTo.Sink(sink).CreateLogger();
    }

    [LoggerMessage(3, LogLevel.Critical, "The server stops. {Cause}")]
    private static partial void LogFailure(ILogger log, string cause, Exception? exception);
}
