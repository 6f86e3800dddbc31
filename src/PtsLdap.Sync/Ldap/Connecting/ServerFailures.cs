using System.Collections.Concurrent;

namespace PtsLdap.Sync.Ldap.Connecting;

/// <summary>
/// Remembers why each server was last given up, and for how long others come first. It is thread-safe.
/// </summary>
internal sealed class ServerFailures(TimeProvider time)
{
    private static readonly TimeSpan FirstAvoidance = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestAvoidance = TimeSpan.FromMinutes(5);

    private readonly ConcurrentDictionary<ServerUrl, Failure> _byServer = new();

    public bool IsAvoided(ServerUrl server) => _byServer.GetValueOrDefault(server)?.AvoidedUntil > time.GetUtcNow();

    public string? ReasonFor(ServerUrl server) => _byServer.GetValueOrDefault(server)?.Reason;

    /// <summary>A server that is down costs little to try again, and should be used as soon as it is back.</summary>
    public void NoteUnreachable(ServerUrl server, string reason) =>
        _byServer[server] = new Failure(reason, Avoidance: TimeSpan.Zero, time.GetUtcNow() + FirstAvoidance);

    /// <summary>
    /// A server that answers and then fails may do so for ever, so it is avoided for longer each time.
    /// </summary>
    public void NoteFailed(ServerUrl server, string reason)
    {
        var earlier = _byServer.GetValueOrDefault(server);
        var avoidance = earlier?.Avoidance ?? TimeSpan.Zero;
        if (avoidance == TimeSpan.Zero || !IsAvoided(server))
        {
            var ticks = Math.Clamp(avoidance.Ticks * 2, FirstAvoidance.Ticks, LongestAvoidance.Ticks);
            avoidance = TimeSpan.FromTicks(ticks);
        }

        _byServer[server] = new Failure(reason, avoidance, time.GetUtcNow() + avoidance);
    }

    public void NoteWorking(ServerUrl server) => _byServer.TryRemove(server, out _);

    /// <summary>Of several avoided servers, the one whose time is up first is tried first.</summary>
    public DateTimeOffset NextTurnOf(ServerUrl server) =>
        IsAvoided(server) && _byServer.TryGetValue(server, out var failure) ? failure.AvoidedUntil : default;

    private sealed record Failure(string Reason, TimeSpan Avoidance, DateTimeOffset AvoidedUntil);
}
