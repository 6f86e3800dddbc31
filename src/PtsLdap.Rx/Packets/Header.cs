using System.Buffers.Binary;

namespace PtsLdap.Rx.Packets;

/// <summary>The 28 bytes with which every Rx packet begins.</summary>
/// <param name="Epoch">A number that the client chooses when it starts. It is part of the connection's key.</param>
/// <param name="Cid">The connection's id, with the channel in its lowest two bits.</param>
/// <param name="Call">The call's number on its channel, from 1, or <see cref="NoCall"/>.</param>
/// <param name="Seq">A data packet's position in its request or reply, from <see cref="FirstSeq"/>.</param>
/// <param name="Serial">Counts the sender's packets on the connection. A retransmission gets a new number.</param>
/// <param name="Security">The security index: <see cref="NoSecurity"/>, or that of rxkad.</param>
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

    /// <summary>The call number of a packet that concerns the whole connection.</summary>
    public const uint NoCall = 0;

    public const uint FirstSeq = 1;
    public const byte NoSecurity = 0;

    /// <summary>The largest packet that every peer accepts.</summary>
    public const int UsualPacketSize = 1444;

    /// <summary>
    /// A jumbogram is a datagram that holds several consecutive data packets. Each packet but the last has exactly
    /// this much data.
    /// </summary>
    public const int JumboDataSize = 1412;

    /// <summary>In a jumbogram, each packet after the first has only a short header, with flags and checksum.</summary>
    public const int JumboHeaderSize = 4;

    /// <summary>In a jumbogram, the distance from the data of one packet to that of the next.</summary>
    public const int JumboStride = JumboDataSize + JumboHeaderSize;

    private const int CidOffset = 4;
    private const int CallOffset = 8;
    private const int SeqOffset = 12;
    private const int SerialOffset = 16;
    private const int TypeOffset = 20;
    private const int FlagsOffset = 21;
    private const int UserStatusOffset = 22;
    private const int SecurityOffset = 23;
    private const int ChecksumOffset = 24;
    private const int ServiceOffset = 26;

    private const int JumboFlagsOffset = 0;
    private const int JumboChecksumOffset = 2;

    public readonly int Channel => (int)(Cid % Channels);

    public static Header Read(ReadOnlySpan<byte> packet) =>
        new(
            Epoch: BinaryPrimitives.ReadUInt32BigEndian(packet),
            Cid: BinaryPrimitives.ReadUInt32BigEndian(packet[CidOffset..]),
            Call: BinaryPrimitives.ReadUInt32BigEndian(packet[CallOffset..]),
            Seq: BinaryPrimitives.ReadUInt32BigEndian(packet[SeqOffset..]),
            Serial: BinaryPrimitives.ReadUInt32BigEndian(packet[SerialOffset..]),
            Type: (PacketType)packet[TypeOffset],
            Flags: (PacketFlags)packet[FlagsOffset],
            Security: packet[SecurityOffset],
            Checksum: BinaryPrimitives.ReadUInt16BigEndian(packet[ChecksumOffset..]),
            Service: BinaryPrimitives.ReadUInt16BigEndian(packet[ServiceOffset..])
        );

    public readonly bool Has(PacketFlags flags) => (Flags & flags) != 0;

    /// <summary>Makes the full header of the next packet in a jumbogram from that packet's short header.</summary>
    public readonly Header NextInJumbogram(ReadOnlySpan<byte> jumboHeader) =>
        this with
        {
            Seq = Seq + 1,
            Serial = Serial + 1,
            Flags = (PacketFlags)jumboHeader[JumboFlagsOffset],
            Checksum = BinaryPrimitives.ReadUInt16BigEndian(jumboHeader[JumboChecksumOffset..]),
        };

    public readonly void Write(Span<byte> packet)
    {
        BinaryPrimitives.WriteUInt32BigEndian(packet, Epoch);
        BinaryPrimitives.WriteUInt32BigEndian(packet[CidOffset..], Cid);
        BinaryPrimitives.WriteUInt32BigEndian(packet[CallOffset..], Call);
        BinaryPrimitives.WriteUInt32BigEndian(packet[SeqOffset..], Seq);
        BinaryPrimitives.WriteUInt32BigEndian(packet[SerialOffset..], Serial);
        packet[TypeOffset] = (byte)Type;
        packet[FlagsOffset] = (byte)Flags;
        packet[UserStatusOffset] = 0;
        packet[SecurityOffset] = Security;
        BinaryPrimitives.WriteUInt16BigEndian(packet[ChecksumOffset..], Checksum);
        BinaryPrimitives.WriteUInt16BigEndian(packet[ServiceOffset..], Service);
    }
}
