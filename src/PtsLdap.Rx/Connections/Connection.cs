using System.Buffers.Binary;
using System.Security.Cryptography;
using PtsLdap.Rx.Calls;
using PtsLdap.Rx.Network;
using PtsLdap.Rx.Packets;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx.Connections;

/// <summary>
/// One client's connection. No call is executed until the client has proved that it receives packets at its address.
/// It proves this by answering rxkad's challenge or, without security, by echoing the unguessable serial number of a
/// ping. That handshake is in Connection.Handshake.cs.
/// </summary>
internal sealed partial class Connection
{
    public const int MinPacketSize = 512;

    private const int FirstSerialLimit = 1 << 30;

    private readonly ConnectionKey _key;
    private readonly Channel?[] _channels = new Channel?[Header.Channels];
    private readonly uint _firstSerial = (uint)RandomNumberGenerator.GetInt32(fromInclusive: 1, FirstSerialLimit);
    private uint _nextSerial;
    private bool _isClosed;

    private Connection(Engine engine, IRxService service, ConnectionKey key, Route route)
    {
        Engine = engine;
        Service = service;
        Route = route;
        _key = key;
        _nextSerial = _firstSerial;
    }

    public Engine Engine { get; }

    public IRxService Service { get; }

    public Route Route { get; }

    /// <summary>This is set before <see cref="TryOpen"/> returns the connection.</summary>
    public ConnectionPool.Slot Slot { get; private set; } = null!;

    /// <summary>This is null until the handshake has succeeded.</summary>
    public RxCaller? Caller { get; private set; }

    /// <summary>This is null during the handshake, and on a connection without security.</summary>
    public RxkadSession? Session { get; private set; }

    public RoundTripEstimator RoundTrip { get; } = new();

    public TimeSpan LastHeard { get; private set; }

    /// <summary>
    /// The largest packet to send to this client. Until an acknowledgement says more, it is one that any link carries.
    /// </summary>
    public int PacketSize { get; private set; } = RxServerOptions.SmallestPacketSize;

    public bool IsIdle => _channels.All(channel => channel is null || !channel.IsActive);

    /// <summary>Returns null if there is no room for another unproven connection.</summary>
    public static Connection? TryOpen(Engine engine, IRxService service, ConnectionKey key, Route route)
    {
        var connection = new Connection(engine, service, key, route);
        var wasAdmitted = connection.TryMoveTo(engine.Unproven);
        return wasAdmitted ? connection : null;
    }

    public void Receive(Header header, Span<byte> body)
    {
        Slot.MarkRecentlyUsed();
        LastHeard = Engine.Now;

        var abortsConnection = header.Type == PacketType.Abort && header.Call == Header.NoCall;
        if (abortsConnection)
        {
            AbandonCalls();
        }
        else if (Caller is null)
        {
            ReceiveDuringHandshake(header, body);
        }
        else if (header.Call != Header.NoCall)
        {
            ReceiveCallPacket(header, body);
        }
    }

    /// <summary>
    /// Sends a packet whose body is already in <see cref="Engine.SendBody"/>. Returns the packet's serial number.
    /// </summary>
    public uint Send(
        PacketType type,
        int channel,
        uint call,
        int bodyLength,
        PacketFlags flags = PacketFlags.None,
        uint seq = 0
    )
    {
        var header = new Header(
            Epoch: _key.Epoch,
            Cid: _key.Cid + (uint)channel,
            Call: call,
            Seq: seq,
            Serial: _nextSerial,
            Type: type,
            Flags: flags,
            Security: _key.Security,
            Checksum: 0,
            Service: Service.Id
        );
        _nextSerial++;
        if (type == PacketType.Data && Session is not null)
        {
            bodyLength = Session.Seal(ref header, Engine.SendBody, bodyLength);
        }

        Engine.Send(Route, header, bodyLength);
        return header.Serial;
    }

    public void SendAck(int channel, uint call, in Ack ack)
    {
        var flags = PacketFlags.JumboOrSlowStart;
        if (ack.Reason == AckReason.Ping)
        {
            flags |= PacketFlags.RequestAck;
        }

        var length = (ack with { PacketSize = (uint)Engine.Options.MaxPacketSize }).Write(Engine.SendBody);
        Send(PacketType.Ack, channel, call, length, flags);
    }

    /// <summary>Aborts a call or, with <see cref="Header.NoCall"/>, the whole connection.</summary>
    public void SendAbort(int channel, uint call, int code)
    {
        BinaryPrimitives.WriteInt32BigEndian(Engine.SendBody, code);
        Send(PacketType.Abort, channel, call, bodyLength: sizeof(int));
    }

    public void Close()
    {
        if (_isClosed)
        {
            return;
        }

        _isClosed = true;
        AbandonCalls();
        Slot.Release();
        Engine.RemoveConnection(_key);
    }

    private void AbortAndClose(RxkadCode code)
    {
        SendAbort(channel: 0, Header.NoCall, (int)code);
        Close();
    }

    /// <summary>
    /// Ends the calls, but keeps their numbers. An abort packet is not authenticated, so it must not make a replay
    /// possible.
    /// </summary>
    private void AbandonCalls()
    {
        foreach (var channel in _channels)
        {
            channel?.Abandon();
        }
    }

    private bool TryMoveTo(ConnectionPool pool)
    {
        if (pool.Admit(this) is not { } slot)
        {
            return false;
        }

        // A new connection has no slot yet.
        Slot?.Release();
        Slot = slot;
        return true;
    }

    private void ReceiveCallPacket(in Header header, Span<byte> body)
    {
        switch (header.Type)
        {
            case PacketType.Data:
                ReceiveData(header, body);
                break;
            case PacketType.Ack:
                ReceiveAck(header, body);
                break;
            case PacketType.Abort or PacketType.AckAll:
                _channels[header.Channel]?.ReceiveAbortOrAckAll(header);
                break;
            default:
                Engine.Drop(DropReason.Malformed);
                break;
        }
    }

    /// <summary>Receives one data packet, or each packet of a jumbogram.</summary>
    private void ReceiveData(Header header, Span<byte> body)
    {
        if (Session is not null && Engine.Rxkad.HasExpired(Session))
        {
            AbortAndClose(RxkadCode.Expired);
            return;
        }

        while (header.Has(PacketFlags.JumboOrSlowStart) && body.Length >= Header.JumboStride)
        {
            DeliverToChannel(header, body[..Header.JumboDataSize]);
            header = header.NextInJumbogram(body[Header.JumboDataSize..Header.JumboStride]);
            body = body[Header.JumboStride..];
        }

        DeliverToChannel(header, body);
        var announcesMissingPacket = header.Has(PacketFlags.JumboOrSlowStart);
        if (announcesMissingPacket)
        {
            Engine.Drop(DropReason.Malformed);
        }
    }

    /// <summary>A packet that fails a check changes nothing, so a forged data packet cannot end the call.</summary>
    private void DeliverToChannel(in Header header, Span<byte> body)
    {
        var hasWrongJumboSize = header.Has(PacketFlags.JumboOrSlowStart) && body.Length != Header.JumboDataSize;
        if (header.Seq < Header.FirstSeq || hasWrongJumboSize)
        {
            Engine.Drop(DropReason.Malformed);
            return;
        }

        var data = body;
        if (Session is not null && !Session.TryOpen(header, ref data))
        {
            Engine.Drop(DropReason.Tampered);
            return;
        }

        var channel = _channels[header.Channel];
        if (channel is null)
        {
            channel = new Channel(this, header.Channel, lastFinishedCall: Header.NoCall);
            _channels[header.Channel] = channel;
        }

        channel.ReceiveData(header, data);
    }

    /// <summary>A peer that announces no size gets the usual one.</summary>
    private void TakePacketSizeOf(in Ack ack)
    {
        var announced = ack.PacketSize > 0 ? ack.PacketSize : Header.UsualPacketSize;
        PacketSize = (int)Math.Clamp(announced, MinPacketSize, Engine.Options.MaxPacketSize);
    }

    private void ReceiveAck(in Header header, ReadOnlySpan<byte> body)
    {
        if (!Ack.TryRead(body, out var ack))
        {
            Engine.Drop(DropReason.Malformed);
            return;
        }

        TakePacketSizeOf(ack);
        _channels[header.Channel]?.ReceiveAck(header, ack);
    }
}
