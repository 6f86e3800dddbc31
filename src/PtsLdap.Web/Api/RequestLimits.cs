using System.Threading.RateLimiting;

namespace PtsLdap.Web.Api;

/// <summary>
/// Bounds the threads and the memory that one caller's requests can hold. Changes and flushing need the same pool of
/// threads. A request that waits for its turn holds neither.
/// </summary>
internal sealed class RequestLimits : IDisposable
{
    private const string Everyone = "";

    private readonly PartitionedRateLimiter<string> _signInsByAddress = Create(running: 4, waiting: 1_000);
    private readonly PartitionedRateLimiter<string> _requestsByCaller = Create(running: 4, waiting: 100);
    private readonly PartitionedRateLimiter<string> _largeBodiesByCaller = Create(running: 1, waiting: 8);
    private readonly PartitionedRateLimiter<string> _largeBodies = Create(running: 3, waiting: 32);

    /// <summary>Checking a credential asks the store, before anyone knows whose it is.</summary>
    public ValueTask<IDisposable> EnterSignInAsync(CallContext call) =>
        EnterAsync(_signInsByAddress, call.Origin.Address ?? "", call);

    /// <summary>Auditors and administrators are not limited. Some of their calls wait for a long time.</summary>
    public async ValueTask<IDisposable?> EnterRequestAsync(CallContext call) =>
        call.LatestView().IsAuditor ? null : await EnterAsync(_requestsByCaller, KeyOf(call), call);

    public async Task RunWithLargeBodyAsync(CallContext call, Func<Task> request)
    {
        using var own = await EnterAsync(_largeBodiesByCaller, KeyOf(call), call);
        using var shared = call.LatestView().IsAdministrator ? null : await EnterAsync(_largeBodies, Everyone, call);
        await request();
    }

    public void Dispose()
    {
        _signInsByAddress.Dispose();
        _requestsByCaller.Dispose();
        _largeBodiesByCaller.Dispose();
        _largeBodies.Dispose();
    }

    private static string KeyOf(CallContext call) =>
        call.Caller == Caller.Anonymous ? $"at {call.Origin.Address}" : $"as {call.Caller.Name}";

    private static PartitionedRateLimiter<string> Create(int running, int waiting)
    {
        var options = new ConcurrencyLimiterOptions { PermitLimit = running, QueueLimit = waiting };
        return PartitionedRateLimiter.Create<string, string>(key =>
            RateLimitPartition.GetConcurrencyLimiter(key, _ => options)
        );
    }

    private static async ValueTask<IDisposable> EnterAsync(
        PartitionedRateLimiter<string> limiter,
        string key,
        CallContext call
    )
    {
        var lease = await limiter.AcquireAsync(key, permitCount: 1, call.Aborted);
        return lease.IsAcquired
            ? lease
            : throw new RefusedRequestException(
                Refusal.TryLater("Too many requests are waiting.", TimeSpan.FromSeconds(1))
            );
    }
}
