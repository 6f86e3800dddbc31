using System.Buffers.Binary;
using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Kerberos;
using PtsLdap.Rx.Xdr;

namespace PtsLdap.Rx.Rxkad;

/// <summary>The client's side of the handshake that <see cref="RxkadServer"/> describes. It always encrypts.</summary>
internal sealed class RxkadClient(PrintedTicket ticket, ConnectionKey connection)
{
    private const RxkadLevel Level = RxkadLevel.Crypt;

    public RxkadSession Session { get; } =
        new(
            ticket.Content,
            new Principal(ticket.Content.Client[0], ticket.Content.Realm),
            Level,
            connection,
            callNumbers: []
        );

    /// <summary>
    /// Writes the response to a challenge, and returns its length: 0 if the challenge cannot be read.
    /// </summary>
    /// <param name="call">The call that is being made on the first channel. No other channel is used.</param>
    public int WriteResponse(ReadOnlySpan<byte> challenge, uint call, Span<byte> body)
    {
        var words = new XdrReader(challenge);
        var version = words.ReadInt();
        var nonce = words.ReadInt();
        if (words.Failed || version != RxkadServer.Version)
        {
            return 0;
        }

        body[..RxkadResponse.TicketOffset].Clear();
        WriteWord(body, offset: 0, RxkadServer.Version);
        RxkadResponse.WriteEndpoint(body[RxkadResponse.EncryptedOffset..], connection);
        WriteWord(body, RxkadResponse.CallNumbersOffset, (int)call);
        WriteWord(body, RxkadResponse.NonceOffset, unchecked(nonce + 1));
        WriteWord(body, RxkadResponse.LevelOffset, (int)Level);
        WriteWord(body, RxkadResponse.TicketKindOffset, TicketKind.EncryptedPartOnly);
        WriteWord(body, RxkadResponse.TicketLengthOffset, ticket.Encoded.Length);
        WriteWord(body, RxkadResponse.ChecksumOffset, (int)RxkadResponse.ChecksumOf(body));
        ticket.Encoded.CopyTo(body[RxkadResponse.TicketOffset..]);
        new RxkadResponse(body).Encrypt(ticket.Content.SessionKey);
        return RxkadResponse.TicketOffset + ticket.Encoded.Length;
    }

    private static void WriteWord(Span<byte> body, int offset, int value) =>
        BinaryPrimitives.WriteInt32BigEndian(body[offset..], value);
}
