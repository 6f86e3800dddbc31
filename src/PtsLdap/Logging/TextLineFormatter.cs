using Serilog.Events;
using Serilog.Formatting;
using Serilog.Formatting.Display;

namespace PtsLdap.Logging;

/// <summary>Writes one event as one line, whatever the names in it hold. A stack trace follows, indented.</summary>
/// <param name="hasPriorities">Whether each line begins with syslog's priority, which systemd's journal reads.</param>
internal sealed class TextLineFormatter(bool hasPriorities) : ITextFormatter
{
    private static readonly MessageTemplateTextFormatter LevelAndMessage = new(
        "{Level:u3} {Message:l}",
        CultureInfo.InvariantCulture
    );

    public void Format(LogEvent logEvent, TextWriter output)
    {
        var priority = hasPriorities ? PriorityOf(logEvent.Level) : "";
        using var message = new StringWriter(CultureInfo.InvariantCulture);
        LevelAndMessage.Format(logEvent, message);
        output.WriteLine(
            $"{priority}{TimeText.Show(logEvent.Timestamp.UtcDateTime)} {Terminal.Printable(message.ToString())}"
        );
        foreach (var line in logEvent.Exception?.ToString().Split('\n') ?? [])
        {
            output.WriteLine($"{priority}    {Terminal.Printable(line)}");
        }
    }

    private static string PriorityOf(LogEventLevel level) =>
        level switch
        {
            LogEventLevel.Fatal => "<2>",
            LogEventLevel.Error => "<3>",
            LogEventLevel.Warning => "<4>",
            LogEventLevel.Information => "<6>",
            _ => "<7>",
        };
}
