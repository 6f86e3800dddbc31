using System.Buffers.Binary;

namespace PtsLdap.Rx;

/// <summary>Checks and seals the data packets of one authenticated connection.</summary>
internal sealed class RxkadSession
{
    private readonly Fcrypt _cipher;
    private readonly ulong _chain;
    private readonly ulong _mask;
    private readonly RxkadLevel _level;

    public RxkadSession(
        Ticket ticket,
        Principal principal,
        RxkadLevel level,
        ConnectionKey connection,
        uint[] callNumbers
    )
    {
        (_cipher, _chain, _level) = (
            new Fcrypt(ticket.SessionKey),
            BinaryPrimitives.ReadUInt64BigEndian(ticket.SessionKey),
            level
        );
        (Principal, Expires, CallNumbers) = (principal, ticket.End, callNumbers);

        // Ties every checksum to this connection.
        Span<byte> endpoint = stackalloc byte[Rxkad.EndpointSize];
        Rxkad.WriteEndpoint(endpoint, connection);
        _cipher.Encrypt(endpoint, _chain);
        _mask = BinaryPrimitives.ReadUInt64BigEndian(endpoint[Fcrypt.BlockSize..]);
    }

    public Principal Principal { get; }

    public DateTimeOffset Expires { get; }

    /// <summary>For each channel, the call that the client was making, or would make next, when it answered the challenge.</summary>
    public uint[] CallNumbers { get; }

    /// <summary>The bytes that stand before a packet's data.</summary>
    public int PrefixSize => 4 * (int)_level;

    /// <summary>Narrows a packet's body to its data. False if it was not sent by the holder of the session key as this packet.</summary>
    public bool TryOpen(in Header header, ref Span<byte> body)
    {
        if (header.Checksum != ChecksumOf(header))
        {
            return false;
        }

        if (_level == RxkadLevel.Clear)
        {
            return true;
        }

        if (body.Length < Fcrypt.BlockSize)
        {
            return false;
        }

        var sealedPart = SealedPartOf(body);
        _cipher.Decrypt(sealedPart, _level == RxkadLevel.Crypt ? _chain : 0);
        var length = BinaryPrimitives.ReadUInt16BigEndian(body[2..]);
        if (
            BinaryPrimitives.ReadUInt16BigEndian(body) != (ushort)(header.Seq ^ header.Call)
            || PrefixSize + length > (_level == RxkadLevel.Crypt ? sealedPart : body).Length
        )
        {
            return false;
        }

        body = body.Slice(PrefixSize, length);
        return true;
    }

    /// <summary>Seals data that stands in the body after <see cref="PrefixSize"/>. Returns the body's length.</summary>
    public int Seal(ref Header header, Span<byte> body, int length)
    {
        header.Checksum = ChecksumOf(header);
        if (_level == RxkadLevel.Clear)
        {
            return length;
        }

        var end = PrefixSize + length;
        var padded =
            _level == RxkadLevel.Crypt
                ? (end + Fcrypt.BlockSize - 1) & -Fcrypt.BlockSize
                : Math.Max(end, Fcrypt.BlockSize);
        body[..PrefixSize].Clear();
        body[end..padded].Clear();
        BinaryPrimitives.WriteUInt16BigEndian(body, (ushort)(header.Seq ^ header.Call));
        BinaryPrimitives.WriteUInt16BigEndian(body[2..], (ushort)length);
        _cipher.Encrypt(SealedPartOf(body[..padded]), _level == RxkadLevel.Crypt ? _chain : 0);
        return padded;
    }

    private Span<byte> SealedPartOf(Span<byte> body) =>
        body[..(_level == RxkadLevel.Crypt ? body.Length & -Fcrypt.BlockSize : Fcrypt.BlockSize)];

    /// <summary>Never 0, which means that there is no checksum.</summary>
    private ushort ChecksumOf(in Header header)
    {
        var place = ((ulong)header.Call << 32) | ((uint)header.Channel << 30) | (header.Seq & 0x3FFF_FFFF);
        return Math.Max((ushort)(_cipher.Encrypt(place ^ _mask) >> 16), (ushort)1);
    }
}
