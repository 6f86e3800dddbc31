namespace PtsLdap.Simulation.Tests.World;

/// <summary>The clock of one host. Its time of day can be set wrong, and lengths of time stay right.</summary>
internal sealed class HostClock(TimeProvider time) : TimeProvider
{
    public TimeSpan Error { get; set; }

    public override long TimestampFrequency => time.TimestampFrequency;

    public override DateTimeOffset GetUtcNow() => time.GetUtcNow() + Error;

    public override long GetTimestamp() => time.GetTimestamp();

    /// <summary>A callback may itself wait for the clock, so it must not run on the thread that moves it.</summary>
    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
        time.CreateTimer(_ => ThreadPool.QueueUserWorkItem(callback.Invoke, state), state: null, dueTime, period);
}
