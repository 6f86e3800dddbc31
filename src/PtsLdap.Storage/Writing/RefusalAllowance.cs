namespace PtsLdap.Storage.Writing;

/// <summary>Limits the journal rows that anonymous callers can cause, so that they cannot fill the disk.</summary>
internal sealed class RefusalAllowance
{
    public const int PerMinute = 600;

    private long _minute;
    private int _used;

    /// <summary>Counts a refusal. Only the writer's thread calls this.</summary>
    /// <returns>The number of refusals in the current minute, this one included.</returns>
    public int CountOneMore(DateTime now)
    {
        var minute = now.Ticks / TimeSpan.TicksPerMinute;
        if (minute != _minute)
        {
            _minute = minute;
            _used = 0;
        }

        _used++;
        return _used;
    }
}
