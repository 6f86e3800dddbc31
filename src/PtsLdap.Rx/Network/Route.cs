using System.Buffers.Binary;
using System.Net;

namespace PtsLdap.Rx;

/// <summary>The two ends of a datagram. Rx knows only IPv4; addresses are numbers in the order in which they are written.</summary>
/// <param name="Local">The address that was called, from which the answer must come.</param>
internal readonly record struct Route(uint Address, ushort Port, uint Local)
{
    public IPAddress PeerAddress => new(BinaryPrimitives.ReverseEndianness(Address));
}

/// <summary>Where datagrams go out. One that cannot be sent is lost like any other.</summary>
internal interface IDatagramSender
{
    void Send(Route route, ReadOnlySpan<byte> datagram);
}

internal delegate void DatagramHandler(Route route, Span<byte> datagram);
