using System.Buffers.Binary;
using System.Diagnostics.Metrics;
using System.Text;
using Microsoft.Extensions.Logging;

namespace PtsLdap.Rx;

/// <summary>The server's side of Rx, without the socket. One lock guards it and every connection and call in it.</summary>
internal sealed partial class Engine
{
    private const byte NoSecurity = 0;
    private const int VersionLength = 65;
    private const int UnknownDebugType = -8;

    private static readonly Meter Meter = new("PtsLdap.Rx");
    private static readonly Counter<long> Drops = Meter.CreateCounter<long>(
        "ptsldap.rx.dropped",
        description: "Packets that were dropped, by reason."
    );

    private readonly object _gate = new();
    private readonly Dictionary<ConnectionKey, Connection> _connections = [];
    private readonly HashSet<Channel> _timed = [];
    private readonly byte[] _version = new byte[VersionLength];
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly long _started;
    private readonly LogThrottle _faults = new();
    private int _executing;
    private bool _closed;

    public Engine(
        IDatagramSender sender,
        IRxService service,
        Rxkad rxkad,
        string version,
        RxLimits limits,
        TimeProvider time,
        ILogger log
    )
    {
        (Sender, Service, Rxkad, _time, _log, _started) = (sender, service, rxkad, time, log, time.GetTimestamp());
        (Unproven, Anonymous, Authenticated) = (
            new ConnectionPool(limits.Unproven),
            new ConnectionPool(limits.Anonymous),
            new ConnectionPool(limits.Authenticated)
        );
        Encoding.ASCII.GetBytes(version.AsSpan(0, Math.Min(version.Length, VersionLength - 1)), _version);
    }

    public IDatagramSender Sender { get; }

    public IRxService Service { get; }

    public Rxkad Rxkad { get; }

    public ConnectionPool Unproven { get; }

    public ConnectionPool Anonymous { get; }

    public ConnectionPool Authenticated { get; }

    /// <summary>The time of the event in hand, on a clock that never goes back.</summary>
    public TimeSpan Now { get; private set; }

    public long Dropped { get; private set; }

    public int ConnectionCount => _connections.Count;

    /// <summary>Where the next packet is put together.</summary>
    public byte[] SendBuffer { get; } = new byte[Header.UsualPacketSize];

    public Span<byte> SendBody => SendBuffer.AsSpan(Header.Size);

    public void Receive(Route route, Span<byte> datagram)
    {
        lock (_gate)
        {
            Now = _time.GetElapsedTime(_started);
            try
            {
                Dispatch(route, datagram);
            }
            catch (Exception fault)
            {
                // No packet may stop the server. This one has found a bug.
                Drop("fault");
                Report(fault);
            }
        }
    }

    /// <summary>Sends again what seems lost, and forgets what has gone quiet.</summary>
    public void Tick()
    {
        lock (_gate)
        {
            Now = _time.GetElapsedTime(_started);
            foreach (var channel in _closed || _timed.Count == 0 ? [] : _timed.ToArray())
            {
                channel.Tick();
            }

            foreach (var pool in (ReadOnlySpan<ConnectionPool>)[Unproven, Anonymous, Authenticated])
            {
                while (pool.Oldest is { } oldest && Now - oldest.LastHeard > pool.Quota.Idle)
                {
                    oldest.Close();
                }
            }
        }
    }

    public void Close()
    {
        lock (_gate)
        {
            while (_executing > 0 && Monitor.Wait(_gate, TimeSpan.FromSeconds(10)))
            {
                continue;
            }

            _closed = true;
        }
    }

    public void Drop(string reason)
    {
        Dropped++;
        Drops.Add(1, new KeyValuePair<string, object?>("reason", reason));
    }

    public void Forget(ConnectionKey key) => _connections.Remove(key);

    public void StartTicking(Channel channel) => _timed.Add(channel);

    public void StopTicking(Channel channel) => _timed.Remove(channel);

    /// <summary>Carries out a call, and gives the outcome to its channel now or later.</summary>
    public void Execute(Channel channel, ReadOnlySpan<byte> request, RxCaller caller)
    {
        ValueTask<Outcome> outcome;
        try
        {
            outcome = Service.CallAsync(request, caller);
        }
        catch (Exception fault)
        {
            outcome = ValueTask.FromException<Outcome>(fault);
        }

        if (outcome.IsCompletedSuccessfully)
        {
            channel.Answer(outcome.Result);
        }
        else
        {
            _ = AnswerLaterAsync(channel, outcome);
        }
    }

    private async Task AnswerLaterAsync(Channel channel, ValueTask<Outcome> pending)
    {
        _executing++;
        var outcome = Outcome.Abort(RxCode.ProtocolError);
        try
        {
            outcome = await pending.ConfigureAwait(false);
        }
        catch (Exception fault)
        {
            Report(fault);
        }

        lock (_gate)
        {
            Now = _time.GetElapsedTime(_started);
            if (!_closed)
            {
                channel.Answer(outcome);
            }

            if (--_executing == 0)
            {
                Monitor.PulseAll(_gate);
            }
        }
    }

    private void Dispatch(Route route, Span<byte> datagram)
    {
        // Answering a packet that is not a client's could set two servers answering each other for ever.
        if (datagram.Length < Header.Size || Header.Read(datagram) is var header && !header.Has(PacketFlags.FromClient))
        {
            Drop("malformed");
            return;
        }

        var body = datagram[Header.Size..];
        var key = ConnectionKey.Of(header, route);
        if (header.Type == PacketType.Version)
        {
            Echo(route, header, _version);
        }
        else if (header.Type == PacketType.Debug)
        {
            Echo(route, header, UnknownDebugType, length: 8);
        }
        else if (_connections.TryGetValue(key, out var connection))
        {
            connection.Receive(header, body);
        }
        else if (header is not { Type: PacketType.Data, Call: > 0, Seq: > 0 })
        {
            Drop("stray");
        }
        else if (header.Service != Service.Id || header.Security is not (NoSecurity or Rxkad.SecurityIndex))
        {
            Echo(route, header with { Type = PacketType.Abort }, RxCode.InvalidOperation, length: 4);
        }
        else if (Connection.TryOpen(this, key, route) is { } opened)
        {
            (_connections[key] = opened).Receive(header, body);
        }
        else
        {
            Drop("limit");
        }
    }

    private void Echo(Route route, Header header, int code, int length)
    {
        Span<byte> body = stackalloc byte[length];
        BinaryPrimitives.WriteInt32BigEndian(body, code);
        Echo(route, header, body);
    }

    private void Echo(Route route, Header header, ReadOnlySpan<byte> body)
    {
        (header with { Flags = PacketFlags.Last, Checksum = 0 }).Write(SendBuffer);
        body.CopyTo(SendBuffer.AsSpan(Header.Size));
        Sender.Send(route, SendBuffer.AsSpan(0, Header.Size + body.Length));
    }

    private void Report(Exception fault)
    {
        if (_faults.Allows(0, _time))
        {
            LogFault(_log, fault);
        }
    }

    [LoggerMessage(
        300,
        LogLevel.Error,
        "An Rx packet or call failed unexpectedly. At most one such fault is logged each minute."
    )]
    private static partial void LogFault(ILogger log, Exception fault);
}
