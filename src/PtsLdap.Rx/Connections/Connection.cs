using System.Buffers.Binary;
using System.Security.Cryptography;

namespace PtsLdap.Rx;

/// <summary>A connection is known by its peer too, unless the top bit of its epoch says that the client may use several addresses.</summary>
internal readonly record struct ConnectionKey(uint Epoch, uint Cid, byte Security, uint Address, ushort Port)
{
    public static ConnectionKey Of(in Header header, Route route) =>
        header.Epoch > int.MaxValue
            ? new(header.Epoch, header.Cid - (uint)header.Channel, header.Security, 0, 0)
            : new(header.Epoch, header.Cid - (uint)header.Channel, header.Security, route.Address, route.Port);

    /// <summary>Seeded anew in each process, since strangers choose the keys.</summary>
    public override int GetHashCode() => HashCode.Combine(Epoch, Cid, Security, Address, Port);
}

/// <summary>
/// One client's connection. No call is carried out until the client has shown that it receives what is sent to its
/// address: by answering rxkad's challenge or, without security, by echoing the unguessable serial number of a ping.
/// </summary>
internal sealed class Connection
{
    private const int MaxEarlyPackets = 2 * Header.Channels;
    private const int SmallestPacketSize = 512;

    private readonly ConnectionKey _key;
    private readonly Channel?[] _channels = new Channel?[Header.Channels];
    private readonly uint _firstSerial = (uint)RandomNumberGenerator.GetInt32(1, 1 << 30);
    private readonly int _nonce = RandomNumberGenerator.GetInt32(int.MaxValue);
    private List<(Header Header, byte[] Body)> _early = [];
    private uint _serial;
    private bool _closed;

    private Connection(Engine engine, ConnectionKey key, Route route) =>
        (Engine, _key, Route, _serial) = (engine, key, route, _firstSerial);

    public Engine Engine { get; }

    public Route Route { get; }

    public ConnectionPool.Slot Slot { get; private set; } = null!;

    /// <summary>Null until the client has proved itself.</summary>
    public RxCaller? Caller { get; private set; }

    /// <summary>Null on a connection without security.</summary>
    public RxkadSession? Session { get; private set; }

    public RoundTripEstimator RoundTrip { get; } = new();

    public TimeSpan LastHeard { get; private set; }

    public int PacketSize { get; private set; } = Header.UsualPacketSize;

    public bool IsIdle => _channels.All(channel => channel is not { IsActive: true });

    public static Connection? TryOpen(Engine engine, ConnectionKey key, Route route)
    {
        var connection = new Connection(engine, key, route);
        return connection.TryJoin(engine.Unproven) ? connection : null;
    }

    public void Receive(Header header, Span<byte> body)
    {
        Slot.Touch();
        LastHeard = Engine.Now;

        if (header is { Type: PacketType.Abort, Call: 0 })
        {
            Abandon();
        }
        else if (Caller is null)
        {
            ReceiveUnproven(header, body);
        }
        else if (header.Call == 0)
        {
            return;
        }
        else if (header.Type == PacketType.Data)
        {
            ReceiveData(header, body);
        }
        else if (header.Type == PacketType.Ack && Ack.TryRead(body, out var ack))
        {
            ReceiveAck(header, ack);
        }
        else if (header.Type is PacketType.Abort or PacketType.AckAll)
        {
            _channels[header.Channel]?.ReceiveAbortOrAckAll(header);
        }
        else
        {
            Engine.Drop("malformed");
        }
    }

    /// <summary>Sends what stands in the engine's scratch packet after the header. Returns its serial number.</summary>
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
            _key.Epoch,
            _key.Cid + (uint)channel,
            call,
            seq,
            _serial++,
            type,
            flags,
            _key.Security,
            0,
            Engine.Service.Id
        );
        if (type == PacketType.Data && Session is not null)
        {
            bodyLength = Session.Seal(ref header, Engine.SendBuffer.AsSpan(Header.Size), bodyLength);
        }

        header.Write(Engine.SendBuffer);
        Engine.Sender.Send(Route, Engine.SendBuffer.AsSpan(0, Header.Size + bodyLength));
        return header.Serial;
    }

    public void SendAck(int channel, uint call, in Ack ack) =>
        Send(
            PacketType.Ack,
            channel,
            call,
            ack.Write(Engine.SendBuffer.AsSpan(Header.Size)),
            PacketFlags.JumboOrSlowStart | (ack.Reason == AckReason.Ping ? PacketFlags.RequestAck : 0)
        );

    /// <summary>Aborts a call, or with call 0 the whole connection.</summary>
    public void SendAbort(int channel, uint call, int code)
    {
        BinaryPrimitives.WriteInt32BigEndian(Engine.SendBuffer.AsSpan(Header.Size), code);
        Send(PacketType.Abort, channel, call, 4);
    }

    public void Close()
    {
        if (_closed)
        {
            return;
        }

        _closed = true;
        Abandon();
        Slot.Leave();
        Engine.Forget(_key);
    }

    /// <summary>Ends the calls and keeps their numbers. An abort is not authenticated, so it must not make room for a replay.</summary>
    private void Abandon()
    {
        foreach (var channel in _channels)
        {
            channel?.Abandon();
        }
    }

    private bool TryJoin(ConnectionPool pool)
    {
        if (pool.Admit(this) is not { } slot)
        {
            return false;
        }

        Slot?.Leave();
        Slot = slot;
        return true;
    }

    private void ReceiveUnproven(Header header, Span<byte> body)
    {
        var secure = _key.Security == Rxkad.SecurityIndex;
        if (secure && header.Type == PacketType.Response)
        {
            var (session, refusal) = Engine.Rxkad.Accept(body, _key, _nonce, Route);
            if (session is not null)
            {
                Establish(Engine.Authenticated, session);
                return;
            }

            SendAbort(0, 0, (int)refusal);
            Close();
        }
        else if (
            !secure
            && header.Type == PacketType.Ack
            && Ack.TryRead(body, out var ack)
            && ack.Reason == AckReason.PingResponse
            && ack.Serial >= _firstSerial
            && ack.Serial < _serial
        )
        {
            Establish(Engine.Anonymous, null);
        }
        else if (header is { Type: PacketType.Data, Call: > 0 })
        {
            // One small packet answers each of the client's, and acknowledges nothing, so the client makes up for any loss.
            if (_early.Count < MaxEarlyPackets && Slot.TryCharge(body.Length))
            {
                _early.Add((header, body.ToArray()));
            }

            if (secure)
            {
                Send(
                    PacketType.Challenge,
                    0,
                    0,
                    Engine.Rxkad.WriteChallenge(Engine.SendBuffer.AsSpan(Header.Size), _nonce)
                );
            }
            else
            {
                SendAck(header.Channel, header.Call, RequestAssembler.EmptyAck(AckReason.Ping));
            }
        }
    }

    private void Establish(ConnectionPool pool, RxkadSession? session)
    {
        if (!TryJoin(pool))
        {
            Engine.Drop("limit");
            return;
        }

        (Session, Caller) = (session, new RxCaller(Route.PeerAddress, session?.Principal));

        // The client has said which calls it is making. Packets of earlier ones are replays.
        for (var i = 0; i < Header.Channels && session is not null; i++)
        {
            if (session.CallNumbers[i] > 1)
            {
                _channels[i] = new Channel(this, i, session.CallNumbers[i] - 1);
            }
        }

        (var early, _early) = (_early, []);
        foreach (var (header, body) in early.TakeWhile(_ => !_closed))
        {
            ReceiveData(header, body);
        }
    }

    private void ReceiveData(Header header, Span<byte> body)
    {
        if (Session is not null && Engine.Rxkad.HasExpired(Session))
        {
            SendAbort(0, 0, (int)RxkadCode.Expired);
            Close();
            return;
        }

        while (header.Has(PacketFlags.JumboOrSlowStart) && body.Length >= Header.JumboDataSize + 4)
        {
            var next = body.Slice(Header.JumboDataSize, 4);
            Deliver(header, body[..Header.JumboDataSize]);
            header = header with
            {
                Seq = header.Seq + 1,
                Serial = header.Serial + 1,
                Flags = (PacketFlags)next[0],
                Checksum = BinaryPrimitives.ReadUInt16BigEndian(next[2..]),
            };
            body = body[(Header.JumboDataSize + 4)..];
        }

        Deliver(header, body);
        if (header.Has(PacketFlags.JumboOrSlowStart))
        {
            Engine.Drop("malformed");
        }
    }

    private void Deliver(in Header header, Span<byte> body)
    {
        // A packet that fails the check changes nothing, so a forger cannot even end the call.
        if (header.Seq == 0 || (header.Has(PacketFlags.JumboOrSlowStart) && body.Length != Header.JumboDataSize))
        {
            Engine.Drop("malformed");
        }
        else if (Session is not null && !Session.TryOpen(header, ref body))
        {
            Engine.Drop("tampered");
        }
        else
        {
            (_channels[header.Channel] ??= new Channel(this, header.Channel, 0)).ReceiveData(header, body);
        }
    }

    private void ReceiveAck(in Header header, in Ack ack)
    {
        if (ack.PacketSize > 0)
        {
            PacketSize = (int)Math.Clamp(ack.PacketSize, SmallestPacketSize, Header.UsualPacketSize);
        }

        _channels[header.Channel]?.ReceiveAck(header, ack);
    }
}
