using System.Buffers.Binary;
using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Kerberos;
using PtsLdap.Rx.Packets;

namespace PtsLdap.Rx.Rxkad;

/// <summary>
/// Checks and protects the data packets of one authenticated connection. At every level, a packet's header has a
/// keyed checksum. Above the level Clear, the body begins with a prefix that holds a check value and the data's
/// length. The level Auth encrypts the body's first block, and the level Crypt encrypts all of it.
/// </summary>
internal sealed class RxkadSession
{
    private const int DataLengthOffset = 2;

    // In the checksum's input, the channel and the sequence number share one word.
    private const int SeqBits = 30;
    private const uint SeqMask = (1u << SeqBits) - 1;

    private readonly Fcrypt _cipher;
    private readonly RxkadLevel _level;
    private readonly ulong _packetInitializationVector;
    private readonly ulong _checksumMask;

    public RxkadSession(
        Ticket ticket,
        Principal principal,
        RxkadLevel level,
        ConnectionKey connection,
        uint[] callNumbers
    )
    {
        Principal = principal;
        Expires = ticket.End;
        CallNumbers = callNumbers;
        _cipher = new Fcrypt(ticket.SessionKey);
        _level = level;

        var keyAsVector = BinaryPrimitives.ReadUInt64BigEndian(ticket.SessionKey);
        _packetInitializationVector = level == RxkadLevel.Crypt ? keyAsVector : 0;

        // The mask ties every checksum to this connection.
        Span<byte> endpoint = stackalloc byte[RxkadResponse.EndpointSize];
        RxkadResponse.WriteEndpoint(endpoint, connection);
        _cipher.Encrypt(endpoint, keyAsVector);
        _checksumMask = BinaryPrimitives.ReadUInt64BigEndian(endpoint[Fcrypt.BlockSize..]);
    }

    public Principal Principal { get; }

    public DateTimeOffset Expires { get; }

    /// <summary>
    /// For each channel, the call that the client was making, or would make next, when it answered the challenge.
    /// </summary>
    public uint[] CallNumbers { get; }

    /// <summary>The bytes before a packet's data: none at Clear, one word at Auth, and two words at Crypt.</summary>
    public int PrefixSize => sizeof(uint) * (int)_level;

    /// <summary>
    /// Decrypts a packet's body in place, and narrows it to its data. Returns false if the holder of the session key
    /// did not send this body with this header.
    /// </summary>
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

        var encryptedPart = EncryptedPartOf(body);
        _cipher.Decrypt(encryptedPart, _packetInitializationVector);
        if (BinaryPrimitives.ReadUInt16BigEndian(body) != CheckValueOf(header))
        {
            return false;
        }

        var dataLength = BinaryPrimitives.ReadUInt16BigEndian(body[DataLengthOffset..]);
        var usableLength = _level == RxkadLevel.Crypt ? encryptedPart.Length : body.Length;
        if (PrefixSize + dataLength > usableLength)
        {
            return false;
        }

        body = body.Slice(PrefixSize, dataLength);
        return true;
    }

    /// <summary>
    /// Sets the header's checksum, and protects the data, which must be in the body after <see cref="PrefixSize"/>
    /// bytes. Returns the body's length.
    /// </summary>
    public int Seal(ref Header header, Span<byte> body, int dataLength)
    {
        header.Checksum = ChecksumOf(header);
        if (_level == RxkadLevel.Clear)
        {
            return dataLength;
        }

        var dataEnd = PrefixSize + dataLength;
        var paddedLength = PaddedLengthOf(dataEnd);
        body[..PrefixSize].Clear();
        body[dataEnd..paddedLength].Clear();
        BinaryPrimitives.WriteUInt16BigEndian(body, CheckValueOf(header));
        BinaryPrimitives.WriteUInt16BigEndian(body[DataLengthOffset..], (ushort)dataLength);
        _cipher.Encrypt(EncryptedPartOf(body[..paddedLength]), _packetInitializationVector);
        return paddedLength;
    }

    /// <summary>The check value ties an encrypted body to its header.</summary>
    private static ushort CheckValueOf(in Header header) => (ushort)(header.Seq ^ header.Call);

    private int PaddedLengthOf(int length) =>
        _level == RxkadLevel.Crypt
            ? Fcrypt.RoundDownToBlocks(length + Fcrypt.BlockSize - 1)
            : Math.Max(length, Fcrypt.BlockSize);

    private Span<byte> EncryptedPartOf(Span<byte> body)
    {
        var length = _level == RxkadLevel.Crypt ? Fcrypt.RoundDownToBlocks(body.Length) : Fcrypt.BlockSize;
        return body[..length];
    }

    private ushort ChecksumOf(in Header header)
    {
        var channelAndSeq = ((uint)header.Channel << SeqBits) | (header.Seq & SeqMask);
        var block = ((ulong)header.Call << 32) | channelAndSeq;
        var checksum = (ushort)(_cipher.Encrypt(block ^ _checksumMask) >> 16);

        // On the wire, 0 means that there is no checksum.
        return Math.Max(checksum, (ushort)1);
    }
}
