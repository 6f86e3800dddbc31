using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Packets;
using PtsLdap.Rx.Xdr;

namespace PtsLdap.Rx.Calls;

/// <summary>Puts the packets of a request or a reply in order, and tells the sender which have arrived.</summary>
internal sealed class MessageAssembler
{
    public const int ReceiveWindow = 64;

    private const uint UnknownSeq = 0;

    private PooledBytes _message;

    // These packets arrived before one that precedes them. The key is the sequence number.
    private Dictionary<uint, byte[]>? _outOfOrder;
    private int _outOfOrderBytes;

    private uint _nextSeq = Header.FirstSeq;
    private uint _lastSeq = UnknownSeq;

    public bool IsEmpty => _nextSeq == Header.FirstSeq && _outOfOrder is null;

    public bool IsComplete => _lastSeq != UnknownSeq && _nextSeq > _lastSeq;

    public int Length => _message.Length;

    /// <summary>The bytes of memory that the message holds.</summary>
    public int Footprint => _message.Capacity + _outOfOrderBytes;

    public ReadOnlySpan<byte> Message => _message.Span;

    /// <summary>Makes an acknowledgement that reports no packet as received.</summary>
    public static Ack EmptyAck(AckReason reason) =>
        new()
        {
            First = Header.FirstSeq,
            Reason = reason,
            PacketSize = Header.UsualPacketSize,
            Window = ReceiveWindow,
        };

    public void Reset()
    {
        _nextSeq = Header.FirstSeq;
        _lastSeq = UnknownSeq;
    }

    /// <summary>Records a request of one packet. It is executed from the receive buffer, without a copy.</summary>
    public void CompleteWithSinglePacket()
    {
        _nextSeq = Header.FirstSeq + 1;
        _lastSeq = Header.FirstSeq;
    }

    /// <summary>Returns the reason to acknowledge the packet at once, or <see cref="AckReason.None"/>.</summary>
    public AckReason Add(in Header header, ReadOnlySpan<byte> data)
    {
        if (header.Seq < _nextSeq || HoldsOutOfOrder(header.Seq))
        {
            return AckReason.Duplicate;
        }

        var isBeyondWindow = header.Seq - _nextSeq >= ReceiveWindow;
        var isBeyondLast = _lastSeq != UnknownSeq && header.Seq > _lastSeq;
        if (isBeyondWindow || isBeyondLast)
        {
            return AckReason.ExceedsWindow;
        }

        if (header.Has(PacketFlags.Last))
        {
            _lastSeq = header.Seq;
        }

        if (header.Seq > _nextSeq)
        {
            _outOfOrder ??= [];
            _outOfOrder[header.Seq] = data.ToArray();
            _outOfOrderBytes += data.Length;
            return AckReason.OutOfSequence;
        }

        Append(data);
        AppendWaitingPackets();
        if (header.Has(PacketFlags.RequestAck))
        {
            return AckReason.Requested;
        }

        var isEverySecondPacket = _nextSeq % 2 == 1;
        var filledGap = _nextSeq > header.Seq + 1;
        return isEverySecondPacket || filledGap ? AckReason.Other : AckReason.None;
    }

    /// <param name="serial">The serial number of the packet that causes this acknowledgement.</param>
    public void SendAck(Connection connection, int channel, uint call, AckReason reason, uint serial)
    {
        Span<byte> arrived = stackalloc byte[ReceiveWindow];
        connection.SendAck(channel, call, MakeAck(reason, serial, arrived));
    }

    /// <param name="room">At least <see cref="ReceiveWindow"/> bytes, to which the result refers.</param>
    public Ack MakeAck(AckReason reason, uint serial, Span<byte> room)
    {
        var arrived = room[..CountPacketsToReport()];
        for (var i = 0; i < arrived.Length; i++)
        {
            arrived[i] = HoldsOutOfOrder(_nextSeq + (uint)i) ? (byte)1 : (byte)0;
        }

        return EmptyAck(reason) with
        {
            First = _nextSeq,
            Serial = serial,
            Arrived = arrived,
        };
    }

    /// <summary>Frees the memory. The sequence numbers stay, because later acknowledgements need them.</summary>
    public void Release()
    {
        _message.Release();
        _outOfOrder = null;
        _outOfOrderBytes = 0;
    }

    private bool HoldsOutOfOrder(uint seq) => _outOfOrder is not null && _outOfOrder.ContainsKey(seq);

    private void Append(ReadOnlySpan<byte> data)
    {
        var destination = _message.Extend(data.Length);
        data.CopyTo(destination);
        _nextSeq++;
    }

    private void AppendWaitingPackets()
    {
        while (_outOfOrder is not null && !IsComplete)
        {
            if (!_outOfOrder.Remove(_nextSeq, out var data))
            {
                return;
            }

            Append(data);
            _outOfOrderBytes -= data.Length;
        }
    }

    /// <summary>An acknowledgement reports the packets from the first missing one to the highest one held.</summary>
    private int CountPacketsToReport()
    {
        if (_outOfOrder is not { Count: > 0 } || IsComplete)
        {
            return 0;
        }

        var highestSeq = _outOfOrder.Keys.Max();
        return (int)(highestSeq - _nextSeq + 1);
    }
}
