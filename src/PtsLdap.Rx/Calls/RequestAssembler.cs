namespace PtsLdap.Rx;

/// <summary>Puts the packets of a request in order.</summary>
internal sealed class RequestAssembler
{
    private const int Window = 64;

    private PooledBytes _request;
    private Dictionary<uint, byte[]>? _ahead;
    private int _aheadBytes;
    private uint _next = 1;
    private uint _last;

    public bool IsEmpty => _next == 1 && _ahead is null;

    public bool IsComplete => _last != 0 && _next > _last;

    public int Length => _request.Length;

    public int Footprint => _request.Capacity + _aheadBytes;

    public ReadOnlySpan<byte> Request => _request.Span;

    public static Ack EmptyAck(AckReason reason) =>
        new()
        {
            First = 1,
            Reason = reason,
            PacketSize = Header.UsualPacketSize,
            Window = Window,
        };

    public void Reset() => (_next, _last) = (1, 0);

    /// <summary>Notes a request of one packet, which is used where it lies.</summary>
    public void SkipOnlyPacket() => (_next, _last) = (2, 1);

    /// <summary>Returns the reason to acknowledge the packet now, if there is one.</summary>
    public AckReason? Add(in Header header, ReadOnlySpan<byte> data)
    {
        if (header.Seq < _next || _ahead?.ContainsKey(header.Seq) == true)
        {
            return AckReason.Duplicate;
        }

        if (header.Seq - _next >= Window || (_last != 0 && header.Seq > _last))
        {
            return AckReason.ExceedsWindow;
        }

        if (header.Has(PacketFlags.Last))
        {
            _last = header.Seq;
        }

        if (header.Seq > _next)
        {
            (_ahead ??= [])[header.Seq] = data.ToArray();
            _aheadBytes += data.Length;
            return AckReason.OutOfSequence;
        }

        data.CopyTo(_request.Extend(data.Length));
        for (_next++; !IsComplete && _ahead is not null && _ahead.Remove(_next, out var waiting); _next++)
        {
            waiting.CopyTo(_request.Extend(waiting.Length));
            _aheadBytes -= waiting.Length;
        }

        return header.Has(PacketFlags.RequestAck) ? AckReason.Requested
            : _next % 2 == 1 || _next > header.Seq + 1 ? AckReason.Other
            : null;
    }

    public void Acknowledge(Connection connection, int channel, uint call, AckReason reason, uint serial)
    {
        Span<byte> arrived =
            stackalloc byte[_ahead is { Count: > 0 } && !IsComplete ? (int)(_ahead.Keys.Max() - _next + 1) : 0];
        for (var i = 0; i < arrived.Length; i++)
        {
            arrived[i] = _ahead?.ContainsKey(_next + (uint)i) == true ? (byte)1 : (byte)0;
        }

        connection.SendAck(channel, call, EmptyAck(reason) with { First = _next, Serial = serial, Arrived = arrived });
    }

    /// <summary>Lets go of the bytes, and remembers how far the request came.</summary>
    public void Release()
    {
        _request.Release();
        (_ahead, _aheadBytes) = (null, 0);
    }
}
