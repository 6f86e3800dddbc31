using System.Buffers.Binary;
using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Packets;

namespace PtsLdap.Rx.Rxkad;

/// <summary>
/// The body of a client's response to an rxkad challenge. It holds a version and a spare word, an encrypted part, the
/// ticket's kind and length, and the ticket. The encrypted part holds the endpoint, the call numbers, the nonce and
/// the level, which have no meaning before <see cref="Decrypt"/>.
/// </summary>
internal readonly ref struct RxkadResponse(Span<byte> body)
{
    public const int EncryptedOffset = 8;
    public const int ChecksumOffset = 16;
    public const int CallNumbersOffset = 24;
    public const int NonceOffset = 40;
    public const int LevelOffset = 44;
    public const int TicketKindOffset = 48;
    public const int TicketLengthOffset = 52;
    public const int TicketOffset = 56;

    public const int EndpointSize = 16;

    private const int EndpointCidOffset = 4;
    private const int EndpointChecksumOffset = 8;
    private const int EndpointSecurityOffset = 12;

    private const uint ChecksumSeed = 1_000_003;
    private const uint ChecksumMultiplier = 0x1020_4081;

    private readonly Span<byte> _body = body;

    /// <summary>If this is true, nothing else may be read.</summary>
    public bool IsTruncated => _body.Length < TicketOffset || TicketLength > _body.Length - TicketOffset;

    public int TicketKind => IntAt(TicketKindOffset);

    public int TicketLength => IntAt(TicketLengthOffset);

    public ReadOnlySpan<byte> Ticket => _body.Slice(TicketOffset, TicketLength);

    public int Nonce => IntAt(NonceOffset);

    public RxkadLevel Level => (RxkadLevel)IntAt(LevelOffset);

    private Span<byte> EncryptedPart => _body[EncryptedOffset..TicketKindOffset];

    /// <summary>
    /// Writes an endpoint, which is how rxkad identifies a connection: the epoch, the connection's id, a checksum of
    /// zero, and the security index.
    /// </summary>
    public static void WriteEndpoint(Span<byte> endpoint, ConnectionKey connection)
    {
        BinaryPrimitives.WriteUInt32BigEndian(endpoint, connection.Epoch);
        BinaryPrimitives.WriteUInt32BigEndian(endpoint[EndpointCidOffset..], connection.Cid);
        endpoint.Slice(EndpointChecksumOffset, sizeof(uint)).Clear();
        BinaryPrimitives.WriteUInt32BigEndian(endpoint[EndpointSecurityOffset..], RxkadServer.SecurityIndex);
    }

    /// <summary>The checksum covers a response up to its ticket, in plain text and with its own field zero.</summary>
    public static uint ChecksumOf(ReadOnlySpan<byte> response)
    {
        var sum = ChecksumSeed;
        foreach (var value in response[..TicketOffset])
        {
            sum = value + (sum * ChecksumMultiplier);
        }

        return sum;
    }

    /// <summary>Encrypts the encrypted part in place. The key is also the initialization vector.</summary>
    public void Encrypt(byte[] sessionKey) =>
        new Fcrypt(sessionKey).Encrypt(EncryptedPart, BinaryPrimitives.ReadUInt64BigEndian(sessionKey));

    /// <summary>Undoes <see cref="Encrypt"/>.</summary>
    public void Decrypt(byte[] sessionKey) =>
        new Fcrypt(sessionKey).Decrypt(EncryptedPart, BinaryPrimitives.ReadUInt64BigEndian(sessionKey));

    /// <summary>Checks the checksum, and leaves its field zero, as <see cref="HasEndpointOf"/> needs it.</summary>
    public bool CheckAndClearChecksum()
    {
        var checksum = (uint)IntAt(ChecksumOffset);
        _body.Slice(ChecksumOffset, sizeof(uint)).Clear();
        return checksum == ChecksumOf(_body);
    }

    public bool HasEndpointOf(ConnectionKey connection)
    {
        Span<byte> expected = stackalloc byte[EndpointSize];
        WriteEndpoint(expected, connection);
        return _body.Slice(EncryptedOffset, EndpointSize).SequenceEqual(expected);
    }

    public uint[] ReadCallNumbers()
    {
        var callNumbers = new uint[Header.Channels];
        for (var channel = 0; channel < callNumbers.Length; channel++)
        {
            callNumbers[channel] = (uint)IntAt(CallNumbersOffset + (sizeof(uint) * channel));
        }

        return callNumbers;
    }

    private int IntAt(int offset) => BinaryPrimitives.ReadInt32BigEndian(_body[offset..]);
}
