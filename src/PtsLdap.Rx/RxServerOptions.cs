using PtsLdap.Rx.Packets;

namespace PtsLdap.Rx;

/// <summary>What an <see cref="RxServer"/> does beyond its one service.</summary>
public sealed record RxServerOptions
{
    /// <summary>With the headers of IP and UDP, this is the 576 bytes that every IPv4 host takes.</summary>
    public const int SmallestPacketSize = 548;

    /// <summary>With those headers, this fits Ethernet, and leaves room for a tunnel's.</summary>
    public const int UsualPacketSize = Header.UsualPacketSize;

    /// <summary>Further services that are answered on the same port.</summary>
    public IReadOnlyList<IRxService> OtherServices { get; init; } = [];

    /// <summary>The largest packet that is sent or asked for, without the headers of IP and UDP.</summary>
    public int MaxPacketSize
    {
        get;
        init => field = Math.Clamp(value, SmallestPacketSize, UsualPacketSize);
    } = UsualPacketSize;
}
