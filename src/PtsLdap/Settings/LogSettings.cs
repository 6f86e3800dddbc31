using Serilog.Events;

namespace PtsLdap.Settings;

/// <summary>The section <c>Log</c> of the settings, for the server's own log.</summary>
internal sealed class LogSettings
{
    public LogEventLevel Level { get; set; } = LogEventLevel.Information;

    public LogFormat Format { get; set; }
}

internal enum LogFormat
{
    Text,

    /// <summary>One object on each line.</summary>
    Json,
}
