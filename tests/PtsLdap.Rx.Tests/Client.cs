using System.Buffers.Binary;
using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Kerberos;
using PtsLdap.Rx.Packets;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx.Tests;

/// <summary>Makes a client's packets, one by one, so that a test can drop, repeat and change them.</summary>
/// <param name="ticket">Null for a connection without security.</param>
internal sealed class Client(
    Bench bench,
    TestTicket? ticket = null,
    RxkadLevel level = RxkadLevel.Clear,
    uint cid = 0x100,
    uint address = 1
)
{
    private const uint Epoch = 0x1234;

    private readonly RxkadSession? _session = ticket is null
        ? null
        : new RxkadSession(
            new Ticket([], "", ticket.SessionKey, default, default, false),
            new Principal("", ""),
            level,
            new ConnectionKey(Epoch, cid, RxkadServer.SecurityIndex, 0, 0),
            []
        );

    private uint _serial;

    public List<Packet> Send(Packet packet) => bench.Deliver(packet.Bytes(), address);

    public Packet Data(uint call, byte[] data, uint seq = 1, PacketFlags flags = PacketFlags.Last, uint channel = 0)
    {
        var (header, body) = (
            HeaderOf(PacketType.Data, call, channel) with
            {
                Seq = seq,
                Flags = flags | PacketFlags.FromClient,
            },
            new byte[data.Length + 24]
        );
        data.CopyTo(body, _session?.PrefixSize ?? 0);
        var length = _session?.Seal(ref header, body, data.Length) ?? data.Length;
        return new Packet(header, body[..length]);
    }

    public Packet Acknowledge(
        uint call,
        uint first,
        uint serial,
        byte[]? arrived = null,
        AckReason reason = AckReason.Requested,
        uint window = 32
    )
    {
        var body = new byte[Ack.MaxSize];
        var length = new Ack
        {
            First = first,
            Serial = serial,
            Reason = reason,
            Arrived = arrived,
            Window = window,
            PacketSize = Header.UsualPacketSize,
        }.Write(body);
        var header = HeaderOf(PacketType.Ack, call, 0);
        return new Packet(
            reason == AckReason.Ping ? header with { Flags = header.Flags | PacketFlags.RequestAck } : header,
            body[..length]
        );
    }

    public Packet Plain(PacketType type, uint call, params byte[] body) => new(HeaderOf(type, call, 0), body);

    /// <summary>What a client sends to a challenge or a ping.</summary>
    public Packet Proof(Packet asked, uint callInHand = 1, int kind = TicketKind.Whole)
    {
        if (ticket is null)
        {
            return Acknowledge(asked.Header.Call, 1, asked.Header.Serial, reason: AckReason.PingResponse);
        }

        var encoded = kind == TicketKind.Whole ? ticket.Whole() : ticket.EncryptedPart();
        byte[] body = [.. new byte[RxkadResponse.TicketOffset], .. encoded];
        RxkadResponse.WriteEndpoint(
            body.AsSpan(RxkadResponse.EncryptedOffset),
            new ConnectionKey(Epoch, cid, RxkadServer.SecurityIndex, 0, 0)
        );
        var nonce = BinaryPrimitives.ReadInt32BigEndian(asked.Body.AsSpan(4));
        foreach (
            var (at, value) in new[]
            {
                (0, 2),
                (RxkadResponse.CallNumbersOffset, (int)callInHand),
                (RxkadResponse.NonceOffset, nonce + 1),
                (RxkadResponse.LevelOffset, (int)level),
                (RxkadResponse.TicketKindOffset, kind),
                (RxkadResponse.TicketLengthOffset, encoded.Length),
            }
        )
        {
            BinaryPrimitives.WriteInt32BigEndian(body.AsSpan(at), value);
        }

        BinaryPrimitives.WriteUInt32BigEndian(
            body.AsSpan(RxkadResponse.ChecksumOffset),
            RxkadResponse.ChecksumOf(body)
        );
        new Fcrypt(ticket.SessionKey).Encrypt(
            body.AsSpan(RxkadResponse.EncryptedOffset..RxkadResponse.TicketKindOffset),
            BinaryPrimitives.ReadUInt64BigEndian(ticket.SessionKey)
        );
        return Plain(PacketType.Response, 0, body);
    }

    /// <summary>Makes the first call, with its handshake, and returns what the server then sends.</summary>
    public List<Packet> Begin(params byte[] request) => Send(Proof(Assert.Single(Send(Data(1, request)))));

    public byte[] Open(Packet packet)
    {
        Span<byte> body = [.. packet.Body];
        Assert.True(packet.Header.Type == PacketType.Data && _session?.TryOpen(packet.Header, ref body) != false);
        return body.ToArray();
    }

    private Header HeaderOf(PacketType type, uint call, uint channel) =>
        new(
            Epoch,
            cid + channel,
            call,
            0,
            ++_serial,
            type,
            PacketFlags.FromClient,
            ticket is null ? (byte)0 : RxkadServer.SecurityIndex,
            0,
            73
        );
}
