namespace PtsLdap.Web.SignIn;

/// <summary>
/// Limits the failed sign-ins for each key, which names an address or an account. An attempt counts as a failure from
/// its start, so that many attempts at the same time cannot exceed the limit.
/// </summary>
internal sealed class SignInRateLimiter(TimeProvider time)
{
    /// <summary>How many failures one key may have in one <see cref="Window"/>.</summary>
    public const int MaxFailures = 10;

    /// <summary>Limits the memory. While this many keys have an open window, every new key is refused.</summary>
    private const int MaxKeys = 100_000;

    private readonly Dictionary<string, FailureCount> _failures = [];

    public static TimeSpan Window { get; } = TimeSpan.FromMinutes(5);

    /// <summary>Counts an attempt. If the limit is reached, it counts nothing and returns false.</summary>
    public bool TryCountAttempt(string key)
    {
        lock (_failures)
        {
            if (_failures.Count >= MaxKeys)
            {
                RemoveExpiredKeys();
            }

            var isKnownKey = _failures.TryGetValue(key, out var failures);
            if (!isKnownKey || HasExpired(failures))
            {
                failures = new FailureCount(time.GetTimestamp(), Count: 0);
            }

            var hasNoRoomForKey = !isKnownKey && _failures.Count >= MaxKeys;
            if (failures.Count >= MaxFailures || hasNoRoomForKey)
            {
                return false;
            }

            _failures[key] = failures with { Count = failures.Count + 1 };
            return true;
        }
    }

    /// <summary>Takes back an attempt that did not fail.</summary>
    public void RefundAttempt(params string[] keys)
    {
        lock (_failures)
        {
            foreach (var key in keys)
            {
                var isKnownKey = _failures.Remove(key, out var failures);
                if (isKnownKey && failures.Count > 1)
                {
                    _failures[key] = failures with { Count = failures.Count - 1 };
                }
            }
        }
    }

    private void RemoveExpiredKeys()
    {
        foreach (var (key, failures) in _failures)
        {
            if (HasExpired(failures))
            {
                _failures.Remove(key);
            }
        }
    }

    private bool HasExpired(FailureCount failures) => time.GetElapsedTime(failures.WindowStart) >= Window;

    /// <summary>The failures of one key since a timestamp of the <see cref="TimeProvider"/>.</summary>
    private readonly record struct FailureCount(long WindowStart, int Count);
}
