using System.Security.Cryptography;
using PtsLdap.Rx.Calls;
using PtsLdap.Rx.Packets;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx.Connections;

// This part handles a connection until its client has proved its address. It is not an object of its own, because
// any forged packet can open a connection, and would then cause one more allocation.
internal sealed partial class Connection
{
    private const int MaxEarlyPackets = 2 * Header.Channels;

    private readonly int _challengeNonce = RandomNumberGenerator.GetInt32(int.MaxValue);
    private List<EarlyPacket> _earlyPackets = [];

    private bool UsesRxkad => _key.Security == RxkadServer.SecurityIndex;

    private void ReceiveDuringHandshake(in Header header, Span<byte> body)
    {
        if (UsesRxkad && header.Type == PacketType.Response)
        {
            ReceiveRxkadResponse(body);
        }
        else if (!UsesRxkad && AnswersOurPing(header, body, out var ack))
        {
            TakePacketSizeOf(ack);
            Establish(Engine.Anonymous, session: null);
        }
        else if (header.Type == PacketType.Data && header.Call != Header.NoCall)
        {
            KeepEarlyPacket(header, body);
            RequestProof(header);
        }
    }

    private void ReceiveRxkadResponse(Span<byte> body)
    {
        var result = Engine.Rxkad.Accept(body, _key, _challengeNonce, Route);
        if (result.Session is null)
        {
            AbortAndClose(result.Refusal);
            return;
        }

        Establish(Engine.Authenticated, result.Session);
    }

    private bool AnswersOurPing(Header header, ReadOnlySpan<byte> body, out Ack ack)
    {
        if (!Ack.TryRead(body, out ack) || header.Type != PacketType.Ack)
        {
            return false;
        }

        var echoesOurSerial = ack.Serial >= _firstSerial && ack.Serial < _nextSerial;
        return ack.Reason == AckReason.PingResponse && echoesOurSerial;
    }

    /// <summary>An early packet is not acknowledged, so the client sends again any that is not kept.</summary>
    private void KeepEarlyPacket(in Header header, ReadOnlySpan<byte> body)
    {
        if (_earlyPackets.Count >= MaxEarlyPackets)
        {
            return;
        }

        if (Slot.TryCharge(body.Length))
        {
            _earlyPackets.Add(new EarlyPacket(header, body.ToArray()));
        }
    }

    /// <summary>
    /// Answers each of the client's packets with one small packet. The server never repeats it: if it is lost, the
    /// client's retransmission causes another.
    /// </summary>
    private void RequestProof(in Header header)
    {
        if (UsesRxkad)
        {
            var length = Engine.Rxkad.WriteChallenge(Engine.SendBody, _challengeNonce);
            Send(PacketType.Challenge, channel: 0, Header.NoCall, length);
        }
        else
        {
            SendAck(header.Channel, header.Call, MessageAssembler.EmptyAck(AckReason.Ping));
        }
    }

    private void Establish(ConnectionPool pool, RxkadSession? session)
    {
        if (!TryMoveTo(pool))
        {
            Engine.Drop(DropReason.Limit);
            return;
        }

        Caller = new RxCaller(new IPEndPoint(Route.PeerAddress, Route.Port), session?.Principal);
        Session = session;
        if (session is not null)
        {
            RejectEarlierCalls(session.CallNumbers);
        }

        DeliverEarlyPackets();
    }

    /// <summary>The client has said which calls it is making, so packets of earlier calls are replays.</summary>
    private void RejectEarlierCalls(uint[] currentCalls)
    {
        for (var index = 0; index < Header.Channels; index++)
        {
            if (currentCalls[index] > 1)
            {
                _channels[index] = new Channel(this, index, lastFinishedCall: currentCalls[index] - 1);
            }
        }
    }

    private void DeliverEarlyPackets()
    {
        var packets = _earlyPackets;
        _earlyPackets = [];
        foreach (var packet in packets)
        {
            if (_isClosed)
            {
                return;
            }

            ReceiveData(packet.Header, packet.Body);
        }
    }

    /// <summary>A data packet that arrived before the end of the handshake.</summary>
    private readonly record struct EarlyPacket(Header Header, byte[] Body);
}
