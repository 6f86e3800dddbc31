using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Packets;

namespace PtsLdap.Rx.Calls;

/// <summary>
/// One of a connection's four channels, which carries one call at a time. Call numbers only rise, so no request is
/// executed twice.
/// </summary>
internal sealed class Channel(Connection connection, int index, uint lastFinishedCall)
{
    private static readonly TimeSpan DeadCallTimeout = TimeSpan.FromSeconds(60);

    private readonly MessageAssembler _requestAssembler = new();
    private uint _call = lastFinishedCall;
    private Phase _phase = Phase.Finished;
    private ReplySender? _replySender;
    private int _abortCode;
    private long _chargedBytes;
    private bool _isAbandoned;
    private TimeSpan _lastHeard;

    /// <summary>The state of the channel's latest call. A call goes through the first four in order.</summary>
    private enum Phase
    {
        Receiving,
        Executing,
        Replying,
        Finished,

        /// <summary>The server has aborted the call, and repeats the abort if the client asks again.</summary>
        Aborted,
    }

    public bool IsActive => _phase is not (Phase.Finished or Phase.Aborted);

    private Engine Engine => connection.Engine;

    public void ReceiveData(in Header header, ReadOnlySpan<byte> data)
    {
        if (header.Call < _call)
        {
            return;
        }

        if (header.Call > _call)
        {
            if (_phase == Phase.Executing)
            {
                connection.Send(PacketType.Busy, index, header.Call, bodyLength: 0);
                return;
            }

            StartCall(header.Call);
        }

        _lastHeard = Engine.Now;
        switch (_phase)
        {
            case Phase.Receiving:
                ReceiveRequestPacket(header, data);
                break;
            case Phase.Executing:
                SendAck(AckReason.Duplicate, header.Serial);
                break;
            case Phase.Replying:
                _replySender?.ReceiveRepeatedRequest();
                break;
            case Phase.Aborted:
                SendAbort();
                break;
        }
    }

    public void ReceiveAck(in Header header, in Ack ack)
    {
        if (header.Call != _call || _phase == Phase.Finished)
        {
            return;
        }

        _lastHeard = Engine.Now;
        var isPing = header.Has(PacketFlags.RequestAck);
        if (_phase == Phase.Aborted)
        {
            if (isPing)
            {
                SendAbort();
            }

            return;
        }

        if (isPing)
        {
            SendAck(AckReason.PingResponse, header.Serial);
        }

        if (_replySender is null)
        {
            return;
        }

        if (_replySender.IsCompletedBy(ack))
        {
            EndCall(Phase.Finished);
        }
        else
        {
            _replySender.ReceivePartialAck(ack);
        }
    }

    /// <summary>The client has aborted the call, or has acknowledged the whole reply.</summary>
    public void ReceiveAbortOrAckAll(in Header header)
    {
        var endsCall = header.Type == PacketType.Abort || _phase == Phase.Replying;
        if (header.Call == _call && endsCall)
        {
            Abandon();
        }
    }

    /// <summary>
    /// Ends the call. A call that is executing cannot be cancelled, so the channel stays busy until the service
    /// answers, and that answer is discarded.
    /// </summary>
    public void Abandon()
    {
        if (_phase == Phase.Executing)
        {
            _isAbandoned = true;
        }
        else
        {
            EndCall(Phase.Finished);
        }
    }

    /// <summary>Sends the service's outcome to the client.</summary>
    public void Answer(Outcome outcome)
    {
        if (_isAbandoned)
        {
            outcome.Reply?.Release();
            EndCall(Phase.Finished);
            return;
        }

        if (outcome.Reply is not { } reply)
        {
            Abort(outcome.AbortCode);
            return;
        }

        // A reply of one packet is never refused, because the change that it reports has already been made.
        var fitsInOnePacket = reply.Length <= Header.JumboDataSize;
        if (fitsInOnePacket)
        {
            SetCharge(reply.Footprint);
        }
        else if (!TrySetCharge(reply.Footprint))
        {
            reply.Release();
            Abort(RxCode.MessageSize);
            return;
        }

        _replySender = new ReplySender(connection, index, _call, reply);
        _phase = Phase.Replying;
        _lastHeard = Engine.Now;
        Engine.StartTicking(this);
        _replySender.SendNewPackets();
    }

    public void Tick()
    {
        var isDead = _phase != Phase.Executing && Engine.Now - _lastHeard > DeadCallTimeout;
        if (isDead)
        {
            EndCall(Phase.Finished);
            return;
        }

        var result = _replySender?.Tick();
        if (result == ReplySender.TickResult.NeedsPing)
        {
            SendAck(AckReason.Ping, Ack.NoSerial);
        }
    }

    /// <summary>A client that starts a new call has finished with the previous one.</summary>
    private void StartCall(uint call)
    {
        EndCall(nextPhase: Phase.Receiving);
        _call = call;
        _isAbandoned = false;
        _requestAssembler.Reset();
    }

    private void ReceiveRequestPacket(in Header header, ReadOnlySpan<byte> data)
    {
        var isOnlyPacket = header.Seq == Header.FirstSeq && header.Has(PacketFlags.Last);
        if (isOnlyPacket && _requestAssembler.IsEmpty)
        {
            _requestAssembler.CompleteWithSinglePacket();
            Execute(header, data);
            return;
        }

        Engine.StartTicking(this);
        var ackReason = _requestAssembler.Add(header, data);
        if (_requestAssembler.Length > connection.Slot.Quota.RequestBytes)
        {
            Abort(RxCode.MessageSize);
            return;
        }

        if (!TrySetCharge(_requestAssembler.Footprint))
        {
            Abort(RxCode.MessageSize);
            return;
        }

        if (_requestAssembler.IsComplete)
        {
            Execute(header, _requestAssembler.Message);
        }
        else if (ackReason != AckReason.None)
        {
            SendAck(ackReason, header.Serial);
        }
    }

    private void Execute(in Header header, ReadOnlySpan<byte> request)
    {
        // A connection has channels only after its handshake, so the caller is known.
        _phase = Phase.Executing;
        Engine.Execute(this, connection.Service, request, connection.Caller!);
        _requestAssembler.Release();

        var wasAnsweredAtOnce = _phase != Phase.Executing;
        if (wasAnsweredAtOnce)
        {
            return;
        }

        SetCharge(bytes: 0);
        if (header.Has(PacketFlags.RequestAck))
        {
            SendAck(AckReason.Requested, header.Serial);
        }
    }

    private void Abort(int code)
    {
        EndCall(Phase.Aborted);
        _abortCode = code;
        SendAbort();
    }

    private void EndCall(Phase nextPhase)
    {
        _replySender?.Release();
        _replySender = null;
        _requestAssembler.Release();
        SetCharge(bytes: 0);
        _phase = nextPhase;
        Engine.StopTicking(this);
    }

    private void SendAck(AckReason reason, uint serial) =>
        _requestAssembler.SendAck(connection, index, _call, reason, serial);

    private void SendAbort() => connection.SendAbort(index, _call, _abortCode);

    /// <summary>Sets the memory that this channel counts against the quota, even if that exceeds the quota.</summary>
    private void SetCharge(long bytes)
    {
        connection.Slot.Charge(bytes - _chargedBytes);
        _chargedBytes = bytes;
    }

    /// <summary>Sets the memory that this channel counts against the quota, if the quota has room.</summary>
    private bool TrySetCharge(long bytes)
    {
        if (!connection.Slot.TryCharge(bytes - _chargedBytes))
        {
            return false;
        }

        _chargedBytes = bytes;
        return true;
    }
}
