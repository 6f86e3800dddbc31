using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Packets;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx.Calls;

/// <summary>
/// Sends a reply as fast as the client's window and the network allow, and retransmits lost packets. Congestion
/// control follows TCP: slow start up to a threshold, and slower growth after it. Windows are counted in packets.
/// </summary>
internal sealed class ReplySender
{
    private const int MaxWindow = 255;
    private const int InitialClientWindow = 15;
    private const int InitialCongestionWindow = 8;
    private const int WindowAfterTimeout = 2;
    private const int MinWindowAfterLoss = 4;
    private const int PacketsPerAckRequest = 8;
    private const int MaxTimeoutDoublings = 8;

    // A client may delay its acknowledgement of the end of a reply for this long.
    private static readonly TimeSpan ClientAckDelay = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan MaxTimeout = TimeSpan.FromSeconds(4);

    private readonly Connection _connection;
    private readonly int _channel;
    private readonly uint _call;
    private readonly Reply _reply;

    // This ring buffer holds the packets from _firstSeq up to, but not including, _nextSeq.
    private readonly SentPacket[] _sentPackets;

    // This is the first packet that the client has not consumed.
    private uint _firstSeq = Header.FirstSeq;

    // This is the first packet that has never been sent.
    private uint _nextSeq = Header.FirstSeq;

    // This many bytes of the reply have been put into packets.
    private int _packedBytes;

    // This is null until the last packet has been sent. The client may announce another packet size at any time.
    private uint? _lastSeq;

    private uint _clientWindow = InitialClientWindow;
    private double _congestionWindow = InitialCongestionWindow;
    private double _slowStartThreshold = MaxWindow;
    private uint _recoveryEndSeq;
    private int _consecutiveTimeouts;
    private TimeSpan _timerStart;

    public ReplySender(Connection connection, int channel, uint call, Reply reply)
    {
        _connection = connection;
        _channel = channel;
        _call = call;
        _reply = reply;
        _timerStart = connection.Engine.Now;

        // An empty reply still needs one packet.
        var mostPackets = (reply.Length / DataIn(Connection.MinPacketSize)) + 1;
        _sentPackets = new SentPacket[Math.Min(mostPackets, MaxWindow)];
    }

    /// <summary>What <see cref="Tick"/> found.</summary>
    public enum TickResult
    {
        Waiting,
        Retransmitted,

        /// <summary>Every packet sent has arrived, but the client is silent. A ping asks for its window.</summary>
        NeedsPing,
    }

    private int SecurityPrefixSize => _connection.Session?.PrefixSize ?? 0;

    private bool IsOnePacket => _lastSeq == Header.FirstSeq;

    private TimeSpan Now => _connection.Engine.Now;

    /// <summary>Sends the new packets for which both windows have room.</summary>
    public void SendNewPackets()
    {
        var clientWindowEnd = _firstSeq + _clientWindow;
        var congestionWindowEnd = FirstMissingSeq() + (uint)_congestionWindow;
        var end = Math.Min(clientWindowEnd, congestionWindowEnd);
        while (_nextSeq < end && _lastSeq is null)
        {
            var length = Math.Min(DataIn(_connection.PacketSize), _reply.Length - _packedBytes);
            PacketAt(_nextSeq) = new SentPacket { Offset = _packedBytes, Length = length };
            _packedBytes += length;
            if (_packedBytes == _reply.Length)
            {
                _lastSeq = _nextSeq;
            }

            var endsBurst = _nextSeq + 1 == end || _lastSeq is not null;
            var isAckDue = endsBurst || _nextSeq % PacketsPerAckRequest == 0;
            Transmit(_nextSeq, requestAck: !IsOnePacket && isAckDue);
            _nextSeq++;
        }
    }

    /// <summary>Whether the acknowledgement says that the client has the whole reply.</summary>
    public bool IsCompletedBy(in Ack ack) => IsWithinSentRange(ack) && ack.First > _lastSeq;

    /// <summary>Handles an acknowledgement for which <see cref="IsCompletedBy"/> is false.</summary>
    public void ReceivePartialAck(in Ack ack)
    {
        if (!IsWithinSentRange(ack))
        {
            return;
        }

        var newlyArrived = RecordArrivals(ack);
        var madeProgress = newlyArrived > 0 || ack.First > _firstSeq;
        if (madeProgress)
        {
            _consecutiveTimeouts = 0;
            _timerStart = Now;
        }

        _firstSeq = ack.First;
        if (ack.Window != 0)
        {
            _clientWindow = Math.Min(ack.Window, MaxWindow);
        }

        var isSlowStart = _congestionWindow < _slowStartThreshold;
        var growth = isSlowStart ? newlyArrived : newlyArrived / _congestionWindow;
        _congestionWindow = Math.Min(MaxWindow, _congestionWindow + growth);

        RetransmitOvertaken(ack.Serial);
        SendNewPackets();
    }

    /// <summary>A client that repeats its request has received none of the reply.</summary>
    public void ReceiveRepeatedRequest()
    {
        if (_firstSeq == Header.FirstSeq && !PacketAt(Header.FirstSeq).Arrived)
        {
            Transmit(Header.FirstSeq, requestAck: true);
        }
    }

    /// <summary>Retransmits the first missing packet if the time-out has passed.</summary>
    public TickResult Tick()
    {
        if (Now - _timerStart < RetransmissionTimeout())
        {
            return TickResult.Waiting;
        }

        _consecutiveTimeouts++;
        _timerStart = Now;
        var missingSeq = FirstMissingSeq();
        if (missingSeq == _nextSeq)
        {
            return TickResult.NeedsPing;
        }

        _slowStartThreshold = Math.Max(WindowAfterTimeout, _congestionWindow / 2);
        _congestionWindow = WindowAfterTimeout;
        Transmit(missingSeq, requestAck: true);
        return TickResult.Retransmitted;
    }

    public void Release() => _reply.Release();

    /// <summary>A client may drop a packet that it has reported but not consumed, so its newest report holds.</summary>
    private static bool HasArrived(in Ack ack, uint seq, bool reportedEarlier)
    {
        if (seq < ack.First)
        {
            return true;
        }

        var index = seq - ack.First;
        return index < ack.Arrived.Length ? ack.Arrived[(int)index] != 0 : reportedEarlier;
    }

    /// <summary>A body is a whole number of cipher blocks, so that padding never makes a packet too long.</summary>
    private int DataIn(int packetSize)
    {
        var maxBodySize = Math.Min(packetSize - Header.Size, Header.JumboDataSize);
        return Fcrypt.RoundDownToBlocks(maxBodySize) - SecurityPrefixSize;
    }

    private ref SentPacket PacketAt(uint seq) => ref _sentPackets[seq % _sentPackets.Length];

    /// <summary>An acknowledgement outside this range is out of date, or claims packets that were never sent.</summary>
    private bool IsWithinSentRange(in Ack ack) => ack.First >= _firstSeq && ack.First <= _nextSeq;

    /// <summary>Returns the first packet that has not arrived. It is the next new one if all others have.</summary>
    private uint FirstMissingSeq()
    {
        var seq = _firstSeq;
        while (seq < _nextSeq && PacketAt(seq).Arrived)
        {
            seq++;
        }

        return seq;
    }

    private TimeSpan RetransmissionTimeout()
    {
        var backoff = 1 << Math.Min(_consecutiveTimeouts, MaxTimeoutDoublings);
        var timeout = _connection.RoundTrip.Timeout * backoff;

        // A reply of one packet is first sent without a request for an acknowledgement.
        if (IsOnePacket)
        {
            timeout += ClientAckDelay;
        }

        return timeout < MaxTimeout ? timeout : MaxTimeout;
    }

    /// <summary>Notes which packets have arrived, and measures the round trip. Returns how many are new.</summary>
    private int RecordArrivals(in Ack ack)
    {
        var newlyArrived = 0;
        for (var seq = _firstSeq; seq < _nextSeq; seq++)
        {
            ref var packet = ref PacketAt(seq);
            var isPromptAnswer = packet.Serial == ack.Serial && ack.Reason != AckReason.Delayed;
            if (isPromptAnswer)
            {
                _connection.RoundTrip.AddSample(Now - packet.SentAt);
            }

            var arrived = HasArrived(ack, seq, reportedEarlier: packet.Arrived);
            if (arrived && !packet.Arrived)
            {
                newlyArrived++;
            }

            packet.Arrived = arrived;
        }

        return newlyArrived;
    }

    /// <summary>A packet counts as lost when one that was sent after it has arrived.</summary>
    private void RetransmitOvertaken(uint arrivedSerial)
    {
        if (arrivedSerial == Ack.NoSerial)
        {
            return;
        }

        for (var seq = _firstSeq; seq < _nextSeq; seq++)
        {
            // The signed difference stays right when serial numbers wrap around.
            var wasSentEarlier = (int)(arrivedSerial - PacketAt(seq).Serial) > 0;
            if (PacketAt(seq).Arrived || !wasSentEarlier)
            {
                continue;
            }

            // All the losses in one window count as one sign of congestion.
            if (seq >= _recoveryEndSeq)
            {
                _congestionWindow = Math.Max(MinWindowAfterLoss, _congestionWindow / 2);
                _slowStartThreshold = _congestionWindow;
                _recoveryEndSeq = _nextSeq;
            }

            Transmit(seq, requestAck: true);
        }
    }

    private void Transmit(uint seq, bool requestAck)
    {
        var packet = PacketAt(seq);
        _reply.CopyTo(packet.Offset, _connection.Engine.SendBody.Slice(SecurityPrefixSize, packet.Length));

        var flags = requestAck ? PacketFlags.RequestAck : PacketFlags.None;
        if (seq == _lastSeq)
        {
            flags |= PacketFlags.Last;
        }

        var serial = _connection.Send(PacketType.Data, _channel, _call, packet.Length, flags, seq);
        PacketAt(seq) = packet with { Serial = serial, SentAt = Now, Arrived = false };
    }

    /// <summary>The latest transmission of one packet.</summary>
    private struct SentPacket
    {
        public int Offset;
        public int Length;
        public uint Serial;
        public TimeSpan SentAt;
        public bool Arrived;
    }
}
