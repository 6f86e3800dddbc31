namespace PtsLdap.Rx.Connections;

/// <summary>
/// The limits of one <see cref="ConnectionPool"/>, in total and for each peer address. Calls need no limit of their
/// own, because a connection has at most four.
/// </summary>
/// <param name="Bytes">The memory that all requests and replies may hold together.</param>
/// <param name="RequestBytes">The longest request of several packets.</param>
/// <param name="IdleTimeout">A connection that is silent for longer than this is closed.</param>
internal sealed record Quota(
    int Connections,
    int ConnectionsPerPeer,
    long Bytes,
    long BytesPerPeer,
    int RequestBytes,
    TimeSpan IdleTimeout
);
