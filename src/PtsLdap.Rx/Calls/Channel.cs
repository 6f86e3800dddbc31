namespace PtsLdap.Rx;

/// <summary>One of a connection's four channels. Call numbers only rise, which is why no request is carried out twice.</summary>
/// <param name="call">The number of the last call that is over.</param>
internal sealed class Channel(Connection connection, int index, uint call)
{
    private static readonly TimeSpan DeadAfter = TimeSpan.FromSeconds(60);

    private readonly RequestAssembler _inbox = new();
    private Phase _phase;
    private ReplySender? _outbox;
    private int _abortCode;
    private long _charged;
    private bool _abandoned;
    private TimeSpan _lastHeard;

    private enum Phase
    {
        Over,
        Receiving,
        Executing,
        Replying,
        Aborted,
    }

    public bool IsActive => _phase is not (Phase.Over or Phase.Aborted);

    private Engine Engine => connection.Engine;

    public void ReceiveData(in Header header, ReadOnlySpan<byte> data)
    {
        if (header.Call > call && _phase == Phase.Executing)
        {
            connection.Send(PacketType.Busy, index, header.Call, 0);
            return;
        }

        // A new call says that the client is done with the last one.
        if (header.Call > call)
        {
            End(Phase.Receiving);
            (call, _abandoned) = (header.Call, false);
            _inbox.Reset();
        }

        if (header.Call != call)
        {
            return;
        }

        _lastHeard = Engine.Now;
        if (_phase == Phase.Receiving)
        {
            Take(header, data);
        }
        else if (_phase == Phase.Executing)
        {
            _inbox.Acknowledge(connection, index, call, AckReason.Duplicate, header.Serial);
        }
        else if (_phase == Phase.Replying)
        {
            _outbox?.Nudge();
        }
        else if (_phase == Phase.Aborted)
        {
            connection.SendAbort(index, call, _abortCode);
        }
    }

    public void ReceiveAck(in Header header, in Ack ack)
    {
        if (header.Call != call || _phase == Phase.Over)
        {
            return;
        }

        _lastHeard = Engine.Now;
        if (_phase == Phase.Aborted)
        {
            if (header.Has(PacketFlags.RequestAck))
            {
                connection.SendAbort(index, call, _abortCode);
            }

            return;
        }

        if (header.Has(PacketFlags.RequestAck))
        {
            _inbox.Acknowledge(connection, index, call, AckReason.PingResponse, header.Serial);
        }

        if (_outbox?.Acknowledged(ack) == true)
        {
            End(Phase.Over);
        }
    }

    /// <summary>The client has aborted the call, or has acknowledged all of the reply.</summary>
    public void ReceiveEnd(in Header header)
    {
        if (header.Call == call && (header.Type == PacketType.Abort || _phase == Phase.Replying))
        {
            Abandon();
        }
    }

    /// <summary>A call that is being carried out cannot be taken back: the channel stays busy, and its outcome is thrown away.</summary>
    public void Abandon()
    {
        if (_phase == Phase.Executing)
        {
            _abandoned = true;
        }
        else
        {
            End(Phase.Over);
        }
    }

    public void Answer(Outcome outcome)
    {
        if (_abandoned)
        {
            outcome.Reply?.Release();
            End(Phase.Over);
        }
        else if (outcome.Reply is not { } reply)
        {
            Abort(outcome.AbortCode);
        }
        else if (!TryHold(reply.Footprint, always: reply.Length <= Header.JumboDataSize))
        {
            reply.Release();
            Abort(RxCode.MessageSize);
        }
        else
        {
            (_phase, _lastHeard, _outbox) = (
                Phase.Replying,
                Engine.Now,
                new ReplySender(connection, index, call, reply)
            );
            Engine.SetTimed(this, true);
            _outbox.Fill();
        }
    }

    public void Tick()
    {
        if (_phase != Phase.Executing && Engine.Now - _lastHeard > DeadAfter)
        {
            End(Phase.Over);
        }
        else if (_outbox?.Tick() == false)
        {
            _inbox.Acknowledge(connection, index, call, AckReason.Ping, 0);
        }
    }

    private void Take(in Header header, ReadOnlySpan<byte> data)
    {
        var caller = connection.Caller!;
        if (header.Seq == 1 && header.Has(PacketFlags.Last) && _inbox.IsEmpty)
        {
            _inbox.SkipOnlyPacket();
            Execute(header, data, caller);
            return;
        }

        Engine.SetTimed(this, true);
        var reason = _inbox.Add(header, data);
        if (_inbox.Length > connection.Slot.Quota.RequestBytes || !TryHold(_inbox.Footprint, always: false))
        {
            Abort(RxCode.MessageSize);
        }
        else if (_inbox.IsComplete)
        {
            Execute(header, _inbox.Request, caller);
        }
        else if (reason is { } why)
        {
            _inbox.Acknowledge(connection, index, call, why, header.Serial);
        }
    }

    private void Execute(in Header header, ReadOnlySpan<byte> request, RxCaller caller)
    {
        _phase = Phase.Executing;
        Engine.Execute(this, request, caller);
        _inbox.Release();
        if (_phase != Phase.Executing)
        {
            return;
        }

        TryHold(0, always: true);
        if (header.Has(PacketFlags.RequestAck))
        {
            _inbox.Acknowledge(connection, index, call, AckReason.Requested, header.Serial);
        }
    }

    private void Abort(int code)
    {
        End(Phase.Aborted);
        connection.SendAbort(index, call, _abortCode = code);
    }

    private void End(Phase next)
    {
        _outbox?.Release();
        _inbox.Release();
        TryHold(0, always: true);
        (_outbox, _phase) = (null, next);
        Engine.SetTimed(this, false);
    }

    /// <param name="always">A reply of one packet is never refused: the change that it reports has been made.</param>
    private bool TryHold(long bytes, bool always)
    {
        if (always)
        {
            connection.Slot.Charge(bytes - _charged);
        }
        else if (!connection.Slot.TryCharge(bytes - _charged))
        {
            return false;
        }

        _charged = bytes;
        return true;
    }
}
