using System.Buffers.Binary;

namespace PtsLdap.Rx;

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

[Flags]
internal enum PacketFlags : byte
{
    None = 0,
    FromClient = 1,
    RequestAck = 2,
    Last = 4,

    /// <summary>On data: another packet follows in the same datagram. On an acknowledgement: the sender does slow start.</summary>
    JumboOrSlowStart = 32,
}

/// <summary>The 28 bytes with which every Rx packet begins.</summary>
/// <param name="Cid">The connection's id, with the channel in its lowest two bits.</param>
internal record struct Header(
    uint Epoch,
    uint Cid,
    uint Call,
    uint Seq,
    uint Serial,
    PacketType Type,
    PacketFlags Flags,
    byte Security,
    ushort Checksum,
    ushort Service
)
{
    public const int Size = 28;
    public const int Channels = 4;

    /// <summary>The largest packet that every peer takes.</summary>
    public const int UsualPacketSize = 1444;

    /// <summary>The data in each packet of a jumbogram but the last. Four bytes of flags and checksum for the next one follow it.</summary>
    public const int JumboDataSize = 1412;

    public readonly int Channel => (int)(Cid % Channels);

    public static Header Read(ReadOnlySpan<byte> packet) =>
        new(
            BinaryPrimitives.ReadUInt32BigEndian(packet),
            BinaryPrimitives.ReadUInt32BigEndian(packet[4..]),
            BinaryPrimitives.ReadUInt32BigEndian(packet[8..]),
            BinaryPrimitives.ReadUInt32BigEndian(packet[12..]),
            BinaryPrimitives.ReadUInt32BigEndian(packet[16..]),
            (PacketType)packet[20],
            (PacketFlags)packet[21],
            packet[23],
            BinaryPrimitives.ReadUInt16BigEndian(packet[24..]),
            BinaryPrimitives.ReadUInt16BigEndian(packet[26..])
        );

    public readonly bool Has(PacketFlags flags) => (Flags & flags) != 0;

    public readonly void Write(Span<byte> packet)
    {
        BinaryPrimitives.WriteUInt32BigEndian(packet, Epoch);
        BinaryPrimitives.WriteUInt32BigEndian(packet[4..], Cid);
        BinaryPrimitives.WriteUInt32BigEndian(packet[8..], Call);
        BinaryPrimitives.WriteUInt32BigEndian(packet[12..], Seq);
        BinaryPrimitives.WriteUInt32BigEndian(packet[16..], Serial);
        (packet[20], packet[21], packet[22], packet[23]) = ((byte)Type, (byte)Flags, 0, Security);
        BinaryPrimitives.WriteUInt16BigEndian(packet[24..], Checksum);
        BinaryPrimitives.WriteUInt16BigEndian(packet[26..], Service);
    }
}
