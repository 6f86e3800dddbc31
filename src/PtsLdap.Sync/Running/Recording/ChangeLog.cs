namespace PtsLdap.Sync.Running.Recording;

/// <summary>Logs the changes of one run. Those of a large run would drown the log, so most of them are for debugging.</summary>
internal sealed partial class ChangeLog(Direction direction, ILogger log)
{
    private const int MostPerRun = 1_000;

    private int _count;

    public bool TakesMore => log.IsEnabled(Level);

    private LogLevel Level => _count < MostPerRun ? LogLevel.Information : LogLevel.Debug;

    public void Add(string run, SyncChange change)
    {
        LogChange(log, Level, direction, run, change.Line, change.Reason, change.Dn);
        _count++;
        if (_count == MostPerRun)
        {
            LogLimit(log, direction, run, MostPerRun);
        }
    }

    [LoggerMessage(EventId = 210, Message = "{Direction}, run {Run}: {Change} ({Reason}; {Dn})")]
    private static partial void LogChange(
        ILogger log,
        LogLevel level,
        Direction direction,
        string run,
        string change,
        string reason,
        string? dn
    );

    [LoggerMessage(
        211,
        LogLevel.Information,
        "{Direction}, run {Run}: after these {Limit} changes, further ones are logged at the level Debug."
    )]
    private static partial void LogLimit(ILogger log, Direction direction, string run, int limit);
}
