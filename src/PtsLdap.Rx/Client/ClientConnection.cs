using System.Buffers.Binary;
using System.Security.Cryptography;
using PtsLdap.Rx.Calls;
using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Kerberos;
using PtsLdap.Rx.Packets;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx.Client;

/// <summary>
/// A client's side of one connection: which packets to send, and what to make of those that arrive. It has no socket
/// and no clock. It makes one call at a time, whose request fits one packet.
/// </summary>
internal sealed class ClientConnection
{
    /// <summary>This fits a packet on any network, with room for rxkad.</summary>
    public const int MaxRequestSize = 480;

    // The longest reply is a list of 500,000 ids.
    private const int MaxReplySize = 1 << 21;
    private const int MaxBusyAnswers = 8;

    private readonly ushort _service;
    private readonly ConnectionKey _key;
    private readonly RxkadClient? _rxkad;
    private readonly Action<ReadOnlyMemory<byte>> _send;
    private readonly byte[] _packet = new byte[Header.UsualPacketSize];
    private readonly MessageAssembler _reply = new();
    private byte[] _request = [];
    private uint _call;
    private uint _serial;
    private int _busyAnswers;
    private bool _serverHasRequest;

    /// <param name="ticket">Null for a connection without authentication.</param>
    public ClientConnection(ushort service, PrintedTicket? ticket, Action<ReadOnlyMemory<byte>> send)
    {
        _service = service;
        _send = send;

        // Replies are recognised by these two numbers, so they must be hard to guess.
        var epoch = (uint)RandomNumberGenerator.GetInt32(int.MaxValue);
        var cid = (uint)RandomNumberGenerator.GetInt32(int.MaxValue / Header.Channels) * Header.Channels;
        var security = ticket is null ? Header.NoSecurity : RxkadServer.SecurityIndex;
        _key = new ConnectionKey(epoch, cid, security, Address: 0, Port: 0);
        _rxkad = ticket is null ? null : new RxkadClient(ticket, _key);
    }

    /// <summary>Null until the latest call has been answered.</summary>
    public RxAnswer? Answer { get; private set; }

    private Span<byte> Body => _packet.AsSpan(Header.Size);

    public void BeginCall(byte[] request)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(request.Length, MaxRequestSize);
        _request = request;
        _call++;
        _busyAnswers = 0;
        _serverHasRequest = false;
        _reply.Release();
        _reply.Reset();
        Answer = null;
        SendRequest(PacketFlags.Last);
    }

    /// <summary>
    /// After a silence, sends the request again. If that has arrived, a ping asks whether the server lives.
    /// </summary>
    public void Retransmit()
    {
        if (_serverHasRequest)
        {
            SendAck(AckReason.Ping, Ack.NoSerial);
        }
        else
        {
            SendRequest(PacketFlags.Last | PacketFlags.RequestAck);
        }
    }

    /// <returns>Whether the datagram concerns the call in hand, and so shows that the server lives.</returns>
    /// <exception cref="RxException">The call cannot succeed.</exception>
    public bool Receive(Span<byte> datagram)
    {
        if (datagram.Length < Header.Size)
        {
            return false;
        }

        var header = Header.Read(datagram);
        var body = datagram[Header.Size..];
        var isOfConnection = header.Epoch == _key.Epoch && header.Cid - (uint)header.Channel == _key.Cid;
        var isOfCall = header.Call == _call && header.Channel == 0;
        var concernsCall = isOfConnection && (isOfCall || header.Call == Header.NoCall);
        if (!concernsCall || header.Has(PacketFlags.FromClient))
        {
            return false;
        }

        switch (header.Type)
        {
            case PacketType.Data when isOfCall:
                ReceiveData(header, body);
                return true;
            case PacketType.Ack when isOfCall && Ack.TryRead(body, out var ack):
                ReceiveAck(header, ack);
                return true;
            case PacketType.Challenge:
                AnswerChallenge(body);
                return true;
            case PacketType.Abort when body.Length >= sizeof(int):
                Answer = new RxAnswer(Results: default, BinaryPrimitives.ReadInt32BigEndian(body));
                return true;
            case PacketType.Busy when ++_busyAnswers <= MaxBusyAnswers:
                // OpenAFS can send a reply before it has ended that call. It takes the next request when that is
                // repeated.
                return true;
            case PacketType.Busy:
                throw new RxException("it is too busy to take the call");
            default:
                return false;
        }
    }

    private void ReceiveData(Header header, Span<byte> body)
    {
        while (header.Has(PacketFlags.JumboOrSlowStart) && body.Length >= Header.JumboStride)
        {
            ReceiveDataPacket(header, body[..Header.JumboDataSize]);
            header = header.NextInJumbogram(body[Header.JumboDataSize..Header.JumboStride]);
            body = body[Header.JumboStride..];
        }

        ReceiveDataPacket(header, body);
    }

    private void ReceiveDataPacket(in Header header, Span<byte> data)
    {
        if (_rxkad is not null && !_rxkad.Session.TryOpen(header, ref data))
        {
            return;
        }

        _serverHasRequest = true;
        var ackReason = _reply.Add(header, data);
        if (_reply.Length > MaxReplySize)
        {
            throw new RxException("its reply is too long");
        }

        if (_reply.IsComplete)
        {
            Answer = new RxAnswer(_reply.Message.ToArray(), AbortCode: null);
            ackReason = AckReason.Other;
        }

        if (ackReason != AckReason.None)
        {
            SendAck(ackReason, header.Serial);
        }
    }

    /// <summary>
    /// A file server pings a caller whom it has not reached lately, and runs the call only after that.
    /// </summary>
    private void ReceiveAck(in Header header, in Ack ack)
    {
        _serverHasRequest |= ack.First > Header.FirstSeq;
        if (ack.Reason == AckReason.Ping)
        {
            SendAck(AckReason.PingResponse, header.Serial);
        }
    }

    private void AnswerChallenge(ReadOnlySpan<byte> challenge)
    {
        var length = _rxkad?.WriteResponse(challenge, _call, Body) ?? 0;
        if (length > 0)
        {
            Send(NextHeader(PacketType.Response, PacketFlags.None) with { Call = Header.NoCall }, length);
        }
    }

    private void SendRequest(PacketFlags flags)
    {
        var header = NextHeader(PacketType.Data, flags) with { Seq = Header.FirstSeq };
        var session = _rxkad?.Session;
        _request.CopyTo(Body[(session?.PrefixSize ?? 0)..]);
        var length = session?.Seal(ref header, Body, _request.Length) ?? _request.Length;
        Send(header, length);
    }

    private void SendAck(AckReason reason, uint serial)
    {
        Span<byte> arrived = stackalloc byte[MessageAssembler.ReceiveWindow];
        var length = _reply.MakeAck(reason, serial, arrived).Write(Body);
        var flags = reason == AckReason.Ping ? PacketFlags.RequestAck : PacketFlags.None;
        Send(NextHeader(PacketType.Ack, flags), length);
    }

    private Header NextHeader(PacketType type, PacketFlags flags)
    {
        _serial++;
        return new Header(
            _key.Epoch,
            _key.Cid,
            _call,
            Seq: 0,
            _serial,
            type,
            flags | PacketFlags.FromClient,
            _key.Security,
            Checksum: 0,
            _service
        );
    }

    private void Send(in Header header, int bodyLength)
    {
        header.Write(_packet);
        _send(_packet.AsMemory(0, Header.Size + bodyLength));
    }
}
