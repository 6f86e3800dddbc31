namespace PtsLdap.Rx.Connections;

/// <summary>The quota for each of the three kinds of connection.</summary>
/// <param name="Unproven">For clients that have not finished the handshake. Their address may be forged.</param>
/// <param name="Anonymous">For clients without security that have proved their address.</param>
/// <param name="Authenticated">For clients that have shown a valid ticket.</param>
internal sealed record RxLimits(Quota Unproven, Quota Anonymous, Quota Authenticated)
{
    private const int MiB = 1 << 20;

    /// <summary>
    /// An anonymous request may hold the longest list of ids, and an authenticated one the longest list of names.
    /// </summary>
    public static RxLimits Default { get; } =
        new(
            Unproven: new Quota(
                Connections: 4_096,
                ConnectionsPerPeer: 512,
                Bytes: 8 * MiB,
                BytesPerPeer: MiB,
                RequestBytes: 0,
                IdleTimeout: TimeSpan.FromSeconds(15)
            ),
            Anonymous: new Quota(
                Connections: 10_000,
                ConnectionsPerPeer: 1_000,
                Bytes: 64 * MiB,
                BytesPerPeer: 16 * MiB,
                RequestBytes: 2 * MiB,
                IdleTimeout: TimeSpan.FromMinutes(10)
            ),
            Authenticated: new Quota(
                Connections: 50_000,
                ConnectionsPerPeer: 2_000,
                Bytes: 512 * MiB,
                BytesPerPeer: 256 * MiB,
                RequestBytes: 123 * MiB,
                IdleTimeout: TimeSpan.FromMinutes(10)
            )
        );
}
