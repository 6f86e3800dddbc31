using System.Buffers.Binary;

namespace PtsLdap.Rx.Network;

/// <summary>
/// The two ends of a datagram. Rx supports only IPv4. An address is a number whose most significant byte is the one
/// that is written first.
/// </summary>
/// <param name="Address">The peer's address.</param>
/// <param name="Port">The peer's port.</param>
/// <param name="Local">The address that was called, from which the answer must come. It is 0 if unknown.</param>
internal readonly record struct Route(uint Address, ushort Port, uint Local)
{
    public IPAddress PeerAddress => new(BinaryPrimitives.ReverseEndianness(Address));
}
