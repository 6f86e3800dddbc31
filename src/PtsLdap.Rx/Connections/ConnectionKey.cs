using PtsLdap.Rx.Network;
using PtsLdap.Rx.Packets;

namespace PtsLdap.Rx.Connections;

/// <summary>What identifies a connection.</summary>
/// <param name="Cid">The connection's id, without the channel.</param>
internal readonly record struct ConnectionKey(uint Epoch, uint Cid, byte Security, uint Address, ushort Port)
{
    /// <summary>With this bit in its epoch, a client says that it may send from several addresses.</summary>
    private const uint MultihomedEpochBit = 0x8000_0000;

    public static ConnectionKey Of(in Header header, Route route)
    {
        var cid = header.Cid - (uint)header.Channel;
        var isMultihomed = (header.Epoch & MultihomedEpochBit) != 0;
        return isMultihomed
            ? new ConnectionKey(header.Epoch, cid, header.Security, Address: 0, Port: 0)
            : new ConnectionKey(header.Epoch, cid, header.Security, route.Address, route.Port);
    }

    /// <summary>Untrusted clients choose the keys, so the hash has a different seed in each process.</summary>
    public override int GetHashCode() => HashCode.Combine(Epoch, Cid, Security, Address, Port);
}
