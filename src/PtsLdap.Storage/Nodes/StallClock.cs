namespace PtsLdap.Storage.Nodes;

/// <summary>Tells whether a query has been waiting for too long.</summary>
/// <remarks>
/// It counts only the time during which this process runs. A node that wakes from a pause must not take the database
/// for away, and answer from a memory that it could have brought up to date. It has a thread of its own, because
/// stalled queries may hold all threads of the pool.
/// </remarks>
internal sealed class StallClock : IDisposable
{
    private const int NotWaiting = -1;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(200);

    private readonly int _ticksToStall;
    private volatile bool _stopping;
    private int _ticksWaited = NotWaiting;

    public StallClock(TimeSpan limit, TimeProvider time)
    {
        _ticksToStall = (int)(limit / Tick);
        new Thread(() => Count(time)) { Name = "Stall clock", IsBackground = true }.Start();
    }

    public bool HasStalled => Volatile.Read(ref _ticksWaited) >= _ticksToStall;

    /// <summary>A wait that has not been stopped goes on.</summary>
    public void Start() => Interlocked.CompareExchange(ref _ticksWaited, 0, NotWaiting);

    public void Stop() => Volatile.Write(ref _ticksWaited, NotWaiting);

    public void Dispose() => _stopping = true;

    private void Count(TimeProvider time)
    {
        while (!_stopping)
        {
            time.Sleep(Tick);
            var ticks = Volatile.Read(ref _ticksWaited);
            if (ticks != NotWaiting && ticks < _ticksToStall)
            {
                Interlocked.CompareExchange(ref _ticksWaited, ticks + 1, ticks);
            }
        }
    }
}
