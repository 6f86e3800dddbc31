using System.Threading.RateLimiting;

namespace PtsLdap.Web.SignIn;

/// <summary>Limits the failed sign-ins for each key, which names an address or an account.</summary>
internal sealed class FailureLimits : IDisposable
{
    /// <summary>How many failures one key may have in one <see cref="Window"/>.</summary>
    public const int MaxFailures = 10;

    private const int MaxWaiting = 100;

    private readonly PartitionedRateLimiter<string> _failures = PartitionedRateLimiter.Create<string, string>(key =>
        RateLimitPartition.GetFixedWindowLimiter(key, _ => new() { PermitLimit = MaxFailures, Window = Window })
    );

    private readonly PartitionedRateLimiter<string> _turns = PartitionedRateLimiter.Create<string, string>(key =>
        RateLimitPartition.GetConcurrencyLimiter(key, _ => new() { PermitLimit = 1, QueueLimit = MaxWaiting })
    );

    public static TimeSpan Window { get; } = TimeSpan.FromMinutes(5);

    /// <summary>A key's attempts take turns, so that many at once cannot exceed the limit.</summary>
    /// <returns>Null if the key may not try.</returns>
    public async Task<IDisposable?> TryBeginAttemptAsync(string key, CancellationToken cancellation)
    {
        var turn = await _turns.AcquireAsync(key, permitCount: 1, cancellation);
        using var room = _failures.AttemptAcquire(key, permitCount: 0);
        if (turn.IsAcquired && room.IsAcquired)
        {
            return turn;
        }

        turn.Dispose();
        return null;
    }

    /// <returns>False if the key has reached its limit before.</returns>
    public bool TryCountFailure(string key)
    {
        using var failure = _failures.AttemptAcquire(key);
        return failure.IsAcquired;
    }

    public void Dispose()
    {
        _failures.Dispose();
        _turns.Dispose();
    }
}
