namespace PtsLdap.Rx;

/// <summary>What the connections of one standing may hold, together and for each address. A connection has at most four calls.</summary>
internal sealed record Quota(
    int Connections,
    int ConnectionsPerPeer,
    long Bytes,
    long BytesPerPeer,
    int RequestBytes,
    TimeSpan Idle
);

/// <param name="Unproven">Callers who have not shown that they receive at their address, which may be forged.</param>
internal sealed record RxLimits(Quota Unproven, Quota Anonymous, Quota Authenticated)
{
    private const int MiB = 1 << 20;

    /// <summary>An anonymous request may hold the longest list of ids, and an authenticated one the longest list of names.</summary>
    public static RxLimits Default { get; } =
        new(
            new Quota(4_096, 512, 8 * MiB, MiB, 0, TimeSpan.FromSeconds(15)),
            new Quota(10_000, 1_000, 64 * MiB, 16 * MiB, 2 * MiB, TimeSpan.FromMinutes(10)),
            new Quota(50_000, 2_000, 512 * MiB, 256 * MiB, 123 * MiB, TimeSpan.FromMinutes(10))
        );
}
