namespace PtsLdap.Settings;

/// <summary>The settings cannot be used. The message has a line for each problem.</summary>
/// <param name="logFormat">How a server is to say so, as far as the settings tell.</param>
internal sealed class SettingsException(string message, LogFormat logFormat) : UserException(message)
{
    public LogFormat LogFormat => logFormat;
}
