using System.Collections.Concurrent;

namespace PtsLdap.Rx.Connections;

/// <summary>Keeps untrusted clients from flooding the log: each kind of line is allowed once a minute.</summary>
internal sealed class LogThrottle
{
    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<int, long> _lastLoggedByKind = new();

    /// <summary>If this returns true, the line counts as logged.</summary>
    public bool Allows(int kind, TimeProvider time)
    {
        var wasLogged = _lastLoggedByKind.TryGetValue(kind, out var lastLogged);
        if (wasLogged && time.GetElapsedTime(lastLogged) < Interval)
        {
            return false;
        }

        _lastLoggedByKind[kind] = time.GetTimestamp();
        return true;
    }
}
