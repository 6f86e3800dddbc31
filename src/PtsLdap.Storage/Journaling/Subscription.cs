using PtsLdap.Storage.Nodes;

namespace PtsLdap.Storage.Journaling;

/// <summary>
/// A reader that works through the journal in order. The journal is kept from its place on, on every node, for as long
/// as any node has the subscription.
/// </summary>
public sealed class Subscription
{
    public const string Audit = "audit";
    public const string Publish = "publish";
    public const string Flush = "flush";

    private const long NoPlace = -1;

    private readonly Replica _replica;
    private readonly TimeProvider _time;
    private long _reached = NoPlace;

    internal Subscription(Replica replica, TimeProvider time)
    {
        _replica = replica;
        _time = time;
    }

    /// <summary>The last row that has been dealt with. It is null while this node does not do the work.</summary>
    public long? Reached
    {
        get
        {
            var reached = Volatile.Read(ref _reached);
            return reached == NoPlace ? null : reached;
        }
        set => Volatile.Write(ref _reached, value ?? NoPlace);
    }

    /// <summary>Waits until the journal goes beyond the place, but no longer than a limit. It throws nothing.</summary>
    public Task WaitForRowsAsync(TimeSpan limit, CancellationToken cancellation) =>
        _replica.NewerThan(Volatile.Read(ref _reached)).WaitAtMostAsync(limit, _time, cancellation);
}
