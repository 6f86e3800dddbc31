namespace PtsLdap.Rx.Packets;

/// <summary>The flags in a packet's header.</summary>
[Flags]
internal enum PacketFlags : byte
{
    None = 0,
    FromClient = 1,
    RequestAck = 2,
    Last = 4,

    /// <summary>
    /// On a data packet, this says that another packet follows in the same datagram. On an acknowledgement, it says
    /// that the sender does slow start.
    /// </summary>
    JumboOrSlowStart = 32,
}
