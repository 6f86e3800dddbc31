namespace PtsLdap.Rx.Packets;

/// <summary>The kinds of Rx packet. The numbers are those on the wire.</summary>
internal enum PacketType : byte
{
    Data = 1,
    Ack = 2,
    Busy = 3,
    Abort = 4,
    AckAll = 5,
    Challenge = 6,
    Response = 7,
    Debug = 8,
    Version = 13,
}
