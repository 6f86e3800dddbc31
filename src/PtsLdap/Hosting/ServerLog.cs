using PtsLdap.Settings;
using Serilog;
using Serilog.Events;
using Serilog.Extensions.Logging;
using Serilog.Formatting;
using Serilog.Formatting.Display;

namespace PtsLdap.Hosting;

/// <summary>The server's own log, on standard error. One event is one line, whatever the names in it hold.</summary>
internal sealed class ServerLog : ITextFormatter
{
    private static readonly MessageTemplateTextFormatter LevelAndMessage = new(
        "{Level:u3} {Message:l}",
        CultureInfo.InvariantCulture
    );

    public static ILoggerFactory Open(LogSettings settings)
    {
        var configuration = new LoggerConfiguration();
        configuration.MinimumLevel.Is(settings.Level);

        // The framework's own lines would repeat ours, and at lower levels they hold URLs with their queries.
        configuration.MinimumLevel.Override("Microsoft", LogEventLevel.Error);
        configuration.MinimumLevel.Override("Microsoft.Extensions.Hosting", LogEventLevel.Fatal);

        configuration.WriteTo.Console(new ServerLog(), standardErrorFromLevel: LogEventLevel.Verbose);
        return new SerilogLoggerFactory(configuration.CreateLogger(), dispose: true);
    }

    public void Format(LogEvent logEvent, TextWriter output)
    {
        using var message = new StringWriter(CultureInfo.InvariantCulture);
        LevelAndMessage.Format(logEvent, message);
        output.WriteLine($"{TimeText.Show(logEvent.Timestamp.UtcDateTime)} {Terminal.Printable(message.ToString())}");
        if (logEvent.Exception is { } fault)
        {
            var indentedLines = fault.ToString().Split('\n').Select(line => $"    {Terminal.Printable(line)}");
            output.WriteLine(string.Join('\n', indentedLines));
        }
    }
}
