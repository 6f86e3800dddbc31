using System.Buffers.Binary;

namespace PtsLdap.Rx;

internal enum AckReason : byte
{
    Requested = 1,
    Duplicate = 2,
    OutOfSequence = 3,
    ExceedsWindow = 4,
    Ping = 6,
    PingResponse = 7,
    Delayed = 8,
    Other = 9,
}

/// <summary>The body of an acknowledgement.</summary>
internal readonly ref struct Ack
{
    public const int MaxSize = FixedSize + byte.MaxValue + Padding + TrailerSize;

    private const int FixedSize = 18;
    private const int Padding = 3;
    private const int TrailerSize = 16;
    private const int PacketsPerJumbogram = 4;

    /// <summary>Every packet before this one has been consumed.</summary>
    public uint First { get; init; }

    /// <summary>The packet that caused this acknowledgement.</summary>
    public uint Serial { get; init; }

    public AckReason Reason { get; init; }

    /// <summary>For each packet from <see cref="First"/> on, 1 if it has arrived.</summary>
    public ReadOnlySpan<byte> Arrived { get; init; }

    /// <summary>The size of packet that the sender prefers; 0 if it does not say.</summary>
    public uint PacketSize { get; init; }

    /// <summary>How many packets from <see cref="First"/> on the sender takes; 0 if it does not say.</summary>
    public uint Window { get; init; }

    public static bool TryRead(ReadOnlySpan<byte> body, out Ack ack)
    {
        ack = default;
        if (body.Length < FixedSize || body.Length < FixedSize + body[17])
        {
            return false;
        }

        var trailer = body[Math.Min(body.Length, FixedSize + body[17] + Padding)..];
        ack = new Ack
        {
            First = BinaryPrimitives.ReadUInt32BigEndian(body[4..]),
            Serial = BinaryPrimitives.ReadUInt32BigEndian(body[12..]),
            Reason = (AckReason)body[16],
            Arrived = body.Slice(FixedSize, body[17]),
            PacketSize =
                trailer.Length >= 8
                    ? Math.Min(
                        BinaryPrimitives.ReadUInt32BigEndian(trailer),
                        BinaryPrimitives.ReadUInt32BigEndian(trailer[4..])
                    )
                    : 0,
            Window = trailer.Length >= 12 ? BinaryPrimitives.ReadUInt32BigEndian(trailer[8..]) : 0,
        };
        return true;
    }

    /// <summary>Returns the length written.</summary>
    public int Write(Span<byte> body)
    {
        var length = FixedSize + Arrived.Length + Padding + TrailerSize;
        body[..length].Clear();
        BinaryPrimitives.WriteUInt32BigEndian(body[4..], First);

        // The highest packet seen. OpenAFS ignores an acknowledgement in which this goes backwards.
        BinaryPrimitives.WriteUInt32BigEndian(body[8..], First + (uint)Arrived.Length - 1);
        BinaryPrimitives.WriteUInt32BigEndian(body[12..], Serial);
        (body[16], body[17]) = ((byte)Reason, (byte)Arrived.Length);
        Arrived.CopyTo(body[FixedSize..]);

        var trailer = body[(length - TrailerSize)..];
        BinaryPrimitives.WriteUInt32BigEndian(
            trailer,
            Header.Size + (PacketsPerJumbogram * (Header.JumboDataSize + 4))
        );
        BinaryPrimitives.WriteUInt32BigEndian(trailer[4..], PacketSize);
        BinaryPrimitives.WriteUInt32BigEndian(trailer[8..], Window);
        BinaryPrimitives.WriteUInt32BigEndian(trailer[12..], PacketsPerJumbogram);
        return length;
    }
}
