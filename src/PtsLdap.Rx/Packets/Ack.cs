using System.Buffers.Binary;

namespace PtsLdap.Rx.Packets;

/// <summary>
/// The body of an acknowledgement. On the wire it has a fixed part, one byte for each packet that it reports,
/// padding, and a trailer. A peer may cut the trailer short or leave it out.
/// </summary>
internal readonly ref struct Ack
{
    public const int MaxSize = FixedSize + byte.MaxValue + Padding + TrailerSize;

    /// <summary>The largest datagram that a peer is told it may send.</summary>
    public const int MaxDatagramSize = Header.Size + (PacketsPerJumbogram * Header.JumboStride);

    /// <summary>The serial number in an acknowledgement that no packet caused.</summary>
    public const uint NoSerial = 0;

    private const int FirstOffset = 4;
    private const int HighestSeenOffset = 8;
    private const int SerialOffset = 12;
    private const int ReasonOffset = 16;
    private const int ArrivedCountOffset = 17;
    private const int FixedSize = 18;
    private const int Padding = 3;

    // These offsets count from the start of the trailer.
    private const int MaxDatagramSizeOffset = 0;
    private const int PacketSizeOffset = 4;
    private const int WindowOffset = 8;
    private const int PacketsPerJumbogramOffset = 12;
    private const int TrailerSize = 16;

    private const int PacketsPerJumbogram = 4;

    /// <summary>Every packet before this sequence number has been consumed.</summary>
    public uint First { get; init; }

    /// <summary>The serial number of the packet that caused this acknowledgement.</summary>
    public uint Serial { get; init; }

    public AckReason Reason { get; init; }

    /// <summary>For each packet from <see cref="First"/> on, 1 if it has arrived.</summary>
    public ReadOnlySpan<byte> Arrived { get; init; }

    /// <summary>The packet size that the sender prefers, or 0 if it does not say.</summary>
    public uint PacketSize { get; init; }

    /// <summary>How many packets from <see cref="First"/> on the sender accepts, or 0 if it does not say.</summary>
    public uint Window { get; init; }

    public static bool TryRead(ReadOnlySpan<byte> body, out Ack ack)
    {
        ack = default;
        if (body.Length < FixedSize)
        {
            return false;
        }

        var arrivedCount = body[ArrivedCountOffset];
        if (body.Length < FixedSize + arrivedCount)
        {
            return false;
        }

        var trailerStart = Math.Min(body.Length, FixedSize + arrivedCount + Padding);
        var trailer = body[trailerStart..];
        var maxDatagramSize = ReadOrZero(trailer, MaxDatagramSizeOffset);
        var packetSize = ReadOrZero(trailer, PacketSizeOffset);
        ack = new Ack
        {
            First = BinaryPrimitives.ReadUInt32BigEndian(body[FirstOffset..]),
            Serial = BinaryPrimitives.ReadUInt32BigEndian(body[SerialOffset..]),
            Reason = (AckReason)body[ReasonOffset],
            Arrived = body.Slice(FixedSize, arrivedCount),
            PacketSize = Math.Min(maxDatagramSize, packetSize),
            Window = ReadOrZero(trailer, WindowOffset),
        };
        return true;
    }

    /// <summary>Returns the length written.</summary>
    public int Write(Span<byte> body)
    {
        var length = FixedSize + Arrived.Length + Padding + TrailerSize;
        body[..length].Clear();

        // OpenAFS ignores an acknowledgement in which the highest packet seen goes backwards.
        var highestSeen = First + (uint)Arrived.Length - 1;
        BinaryPrimitives.WriteUInt32BigEndian(body[FirstOffset..], First);
        BinaryPrimitives.WriteUInt32BigEndian(body[HighestSeenOffset..], highestSeen);
        BinaryPrimitives.WriteUInt32BigEndian(body[SerialOffset..], Serial);
        body[ReasonOffset] = (byte)Reason;
        body[ArrivedCountOffset] = (byte)Arrived.Length;
        Arrived.CopyTo(body[FixedSize..]);

        var trailer = body[(length - TrailerSize)..];
        BinaryPrimitives.WriteUInt32BigEndian(trailer[MaxDatagramSizeOffset..], MaxDatagramSize);
        BinaryPrimitives.WriteUInt32BigEndian(trailer[PacketSizeOffset..], PacketSize);
        BinaryPrimitives.WriteUInt32BigEndian(trailer[WindowOffset..], Window);
        BinaryPrimitives.WriteUInt32BigEndian(trailer[PacketsPerJumbogramOffset..], PacketsPerJumbogram);
        return length;
    }

    private static uint ReadOrZero(ReadOnlySpan<byte> trailer, int offset)
    {
        var isPresent = trailer.Length >= offset + sizeof(uint);
        return isPresent ? BinaryPrimitives.ReadUInt32BigEndian(trailer[offset..]) : 0;
    }
}
