using System.Globalization;
using Microsoft.Extensions.Logging;
using Serilog;
using Serilog.Events;
using Serilog.Extensions.Logging;
using Serilog.Formatting;

namespace PtsLdap;

/// <summary>The server's own log, on standard error. One event is one line, whatever the names in it hold.</summary>
internal sealed class ServerLog : ITextFormatter
{
    public static ILoggerFactory Open(LogSettings settings) =>
        new SerilogLoggerFactory(
            new LoggerConfiguration()
                .MinimumLevel.Is(settings.Level)
                // The framework's own lines would repeat ours, and at lower levels hold URLs with their queries.
                .MinimumLevel.Override("Microsoft", LogEventLevel.Error)
                .MinimumLevel.Override("Microsoft.Extensions.Hosting", LogEventLevel.Fatal)
                .WriteTo.Console(new ServerLog(), standardErrorFromLevel: LogEventLevel.Verbose)
                .CreateLogger(),
            dispose: true
        );

    public void Format(LogEvent logEvent, TextWriter output)
    {
        using var message = new StringWriter(CultureInfo.InvariantCulture);
        new Serilog.Formatting.Display.MessageTemplateTextFormatter(
            "{Level:u3} {Message:l}",
            CultureInfo.InvariantCulture
        ).Format(logEvent, message);
        output.WriteLine($"{Periods.Show(logEvent.Timestamp.UtcDateTime)} {Terminal.Printable(message.ToString())}");
        if (logEvent.Exception is { } fault)
        {
            output.WriteLine(
                string.Join('\n', fault.ToString().Split('\n').Select(line => $"    {Terminal.Printable(line)}"))
            );
        }
    }
}
