namespace PtsLdap.Rx;

/// <summary>Sends a reply as fast as the client's window and the network allow, and sends again what is lost.</summary>
internal sealed class ReplySender
{
    private const int MaxWindow = 255;
    private const int FirstWindow = 8;
    private const int AckEvery = 8;

    // A client may put off acknowledging the end of a reply for this long.
    private static readonly TimeSpan ClientDelay = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(4);

    private readonly Connection _connection;
    private readonly int _channel;
    private readonly uint _call;
    private readonly Reply _reply;
    private readonly int _dataSize;
    private readonly uint _count;

    // The packets from _first up to _next, each at its number modulo the length.
    private readonly Flight[] _flights;
    private uint _first = 1;
    private uint _next = 1;
    private uint _clientWindow = 15;
    private double _window = FirstWindow;
    private double _threshold = MaxWindow;
    private uint _recoveringUntil;
    private int _timeouts;
    private TimeSpan _lastProgress;

    public ReplySender(Connection connection, int channel, uint call, Reply reply)
    {
        (_connection, _channel, _call, _reply, _lastProgress) = (
            connection,
            channel,
            call,
            reply,
            connection.Engine.Now
        );

        // Whole cipher blocks, so that sealing a packet never makes it too long.
        _dataSize = (Math.Min(connection.PacketSize - Header.Size, Header.JumboDataSize) & ~7) - SecuritySize;
        _count = (uint)Math.Max(1, (reply.Length + _dataSize - 1) / _dataSize);
        _flights = new Flight[Math.Min(_count, MaxWindow)];
    }

    private int SecuritySize => _connection.Session?.PrefixSize ?? 0;

    private TimeSpan Now => _connection.Engine.Now;

    /// <summary>Sends the new packets for which there is room.</summary>
    public void Fill()
    {
        var waiting = _first;
        while (waiting < _next && At(waiting).Arrived)
        {
            waiting++;
        }

        var end = Math.Min(_count + 1, Math.Min(_first + _clientWindow, waiting + (uint)_window));
        for (; _next < end; _next++)
        {
            Transmit(_next, askAck: _count > 1 && (_next + 1 == end || _next % AckEvery == 0));
        }
    }

    /// <summary>Takes in an acknowledgement. True once the client has all of the reply.</summary>
    public bool Acknowledged(in Ack ack)
    {
        if (ack.First < _first || ack.First > _next)
        {
            return false;
        }

        if (ack.First > _count)
        {
            return true;
        }

        var gained = 0;
        for (var seq = _first; seq < _next; seq++)
        {
            ref var flight = ref At(seq);
            if (flight.Serial == ack.Serial && ack.Reason != AckReason.Delayed)
            {
                _connection.RoundTrip.Measured(Now - flight.Sent);
            }

            // A client may drop a packet that it has reported but not consumed, so the newest word holds.
            var arrived =
                seq < ack.First
                || (seq - ack.First < ack.Arrived.Length ? ack.Arrived[(int)(seq - ack.First)] != 0 : flight.Arrived);
            gained += arrived && !flight.Arrived ? 1 : 0;
            flight.Arrived = arrived;
        }

        if (gained > 0 || ack.First > _first)
        {
            (_timeouts, _lastProgress) = (0, Now);
        }

        _first = ack.First;
        _clientWindow = ack.Window == 0 ? _clientWindow : Math.Min(ack.Window, MaxWindow);
        _window = Math.Min(MaxWindow, _window + (_window < _threshold ? gained : gained / _window));
        ResendOvertaken(ack.Serial);
        Fill();
        return false;
    }

    /// <summary>The client has repeated its request, so it has none of the reply.</summary>
    public void Nudge()
    {
        if (_first == 1 && !At(1).Arrived)
        {
            Transmit(1, askAck: true);
        }
    }

    /// <summary>False if everything sent has arrived and yet the client has gone quiet: it must then be asked for its window.</summary>
    public bool Tick()
    {
        var wait =
            (_connection.RoundTrip.Timeout * (1 << Math.Min(_timeouts, 8)))
            + (_count == 1 ? ClientDelay : TimeSpan.Zero);
        if (Now - _lastProgress < (wait < LongestWait ? wait : LongestWait))
        {
            return true;
        }

        (_timeouts, _lastProgress) = (_timeouts + 1, Now);
        for (var seq = _first; seq < _next; seq++)
        {
            if (At(seq).Arrived)
            {
                continue;
            }

            (_threshold, _window) = (Math.Max(2, _window / 2), 2);
            Transmit(seq, askAck: true);
            return true;
        }

        return false;
    }

    public void Release() => _reply.Release();

    private ref Flight At(uint seq) => ref _flights[seq % _flights.Length];

    /// <summary>A packet is taken for lost when one that was sent after it has arrived.</summary>
    private void ResendOvertaken(uint serial)
    {
        for (var seq = _first; seq < _next && serial != 0; seq++)
        {
            if (At(seq).Arrived || (int)(serial - At(seq).Serial) <= 0)
            {
                continue;
            }

            // The losses of one window are one sign of congestion.
            if (seq >= _recoveringUntil)
            {
                (_threshold, _window, _recoveringUntil) = (Math.Max(4, _window / 2), Math.Max(4, _window / 2), _next);
            }

            Transmit(seq, askAck: true);
        }
    }

    private void Transmit(uint seq, bool askAck)
    {
        var offset = (int)(seq - 1) * _dataSize;
        var length = Math.Min(_dataSize, _reply.Length - offset);
        _reply.CopyTo(offset, _connection.Engine.SendBuffer.AsSpan(Header.Size + SecuritySize, length));
        var flags = (askAck ? PacketFlags.RequestAck : 0) | (seq == _count ? PacketFlags.Last : 0);
        At(seq) = new Flight
        {
            Serial = _connection.Send(PacketType.Data, _channel, _call, length, flags, seq),
            Sent = Now,
        };
    }

    private struct Flight
    {
        public uint Serial;
        public TimeSpan Sent;
        public bool Arrived;
    }
}
