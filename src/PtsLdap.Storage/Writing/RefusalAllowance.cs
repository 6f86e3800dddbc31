namespace PtsLdap.Storage;

/// <summary>Limits the journal rows that callers without an identity can cause, so that they cannot fill the disk.</summary>
internal sealed class RefusalAllowance
{
    public const int PerMinute = 600;

    private long _minute;
    private int _used;

    /// <summary>How many refusals have been made in the current minute. Only the writer's thread calls this.</summary>
    public int Count(DateTime now)
    {
        var minute = now.Ticks / TimeSpan.TicksPerMinute;
        (_minute, _used) = (minute, minute == _minute ? _used + 1 : 1);
        return _used;
    }
}
