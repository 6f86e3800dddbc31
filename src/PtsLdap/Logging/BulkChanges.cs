using Serilog.Events;

namespace PtsLdap.Logging;

/// <summary>Keeps a large run of the sync, or a large import, from drowning the log that people read.</summary>
internal sealed class BulkChanges
{
    public const int MostPerMinute = 1_000;

    private long _minute;
    private int _count;

    /// <summary>Whether the row that was last asked about is the first of its minute to be only for debugging.</summary>
    public bool HasJustReachedLimit { get; private set; }

    public LogEventLevel LevelOf(JournalRecord record)
    {
        HasJustReachedLimit = false;
        if (record.Source is not (ChangeSource.Sync or ChangeSource.Import))
        {
            return LogEventLevel.Information;
        }

        var minute = record.Time.Ticks / TimeSpan.TicksPerMinute;
        _count = minute == _minute ? _count + 1 : 1;
        _minute = minute;
        HasJustReachedLimit = _count == MostPerMinute + 1;
        return _count > MostPerMinute ? LogEventLevel.Debug : LogEventLevel.Information;
    }
}
