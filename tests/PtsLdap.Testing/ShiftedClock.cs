namespace PtsLdap.Testing;

/// <summary>The real clock, with its real timers, which a test can put forward.</summary>
public sealed class ShiftedClock : TimeProvider
{
    private long _shiftTicks;

    private TimeSpan Shift => TimeSpan.FromTicks(Volatile.Read(ref _shiftTicks));

    public void Advance(TimeSpan length) => Interlocked.Add(ref _shiftTicks, length.Ticks);

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Shift;

    public override long GetTimestamp() => base.GetTimestamp() + (long)(Shift.TotalSeconds * TimestampFrequency);
}
