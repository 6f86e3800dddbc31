using System.Collections.Concurrent;

namespace PtsLdap.Rx;

/// <summary>Keeps strangers from flooding the log: each kind of line is let through once a minute.</summary>
internal sealed class LogThrottle
{
    private readonly ConcurrentDictionary<int, long> _last = new();

    public bool Allows(int kind, TimeProvider time)
    {
        if (_last.TryGetValue(kind, out var last) && time.GetElapsedTime(last) < TimeSpan.FromMinutes(1))
        {
            return false;
        }

        _last[kind] = time.GetTimestamp();
        return true;
    }
}
