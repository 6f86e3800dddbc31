using PtsLdap.Rx.Calls;
using PtsLdap.Rx.Network;
using PtsLdap.Rx.Packets;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx.Connections;

/// <summary>
/// The server's side of Rx, without the socket. One lock guards the engine and all its connections and calls.
/// <see cref="Receive"/>, <see cref="Tick"/> and <see cref="Close"/> take that lock. Connections and channels call the
/// other methods while it is held.
/// </summary>
internal sealed partial class Engine
{
    private static readonly TimeSpan CloseTimeout = TimeSpan.FromSeconds(10);

    private readonly object _lock = new();
    private readonly Dictionary<ConnectionKey, Connection> _connections = [];
    private readonly HashSet<Channel> _tickingChannels = [];
    private readonly byte[] _sendBuffer = new byte[Header.UsualPacketSize];
    private readonly LogThrottle _faultThrottle = new();
    private readonly IDatagramSender _sender;
    private readonly ConnectionlessResponder _connectionless;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly long _startTimestamp;
    private int _pendingCalls;
    private bool _isClosed;

    public Engine(
        IDatagramSender sender,
        IRxService service,
        RxkadServer rxkad,
        string version,
        RxLimits limits,
        TimeProvider time,
        ILogger log
    )
    {
        _sender = sender;
        _connectionless = new ConnectionlessResponder(this, version);
        _time = time;
        _log = log;
        _startTimestamp = time.GetTimestamp();
        Service = service;
        Rxkad = rxkad;
        Unproven = new ConnectionPool(limits.Unproven);
        Anonymous = new ConnectionPool(limits.Anonymous);
        Authenticated = new ConnectionPool(limits.Authenticated);
    }

    public IRxService Service { get; }

    public RxServerOptions Options { get; init; } = new();

    public RxkadServer Rxkad { get; }

    /// <summary>How many calls have been executed since the start.</summary>
    public long ExecutedCalls { get; private set; }

    /// <summary>Every connection starts in this pool, and its handshake moves it to one of the other two.</summary>
    public ConnectionPool Unproven { get; }

    public ConnectionPool Anonymous { get; }

    public ConnectionPool Authenticated { get; }

    /// <summary>The time of the event that is being handled, on a clock that never goes back.</summary>
    public TimeSpan Now { get; private set; }

    public long Dropped { get; private set; }

    public int ConnectionCount => _connections.Count;

    /// <summary>The buffer in which the body of the next packet is written, before <see cref="Send"/>.</summary>
    public Span<byte> SendBody => _sendBuffer.AsSpan(Header.Size);

    public void Receive(Route route, Span<byte> datagram)
    {
        lock (_lock)
        {
            UpdateNow();
            try
            {
                Dispatch(route, datagram);
            }
            catch (Exception fault)
            {
                // An exception here is a bug, but no packet may stop the server.
                Drop(DropReason.Fault);
                ReportFault(fault);
            }
        }
    }

    /// <summary>Retransmits packets that seem lost, and ends the calls and connections of silent clients.</summary>
    public void Tick()
    {
        lock (_lock)
        {
            UpdateNow();
            if (!_isClosed && _tickingChannels.Count > 0)
            {
                // The loop needs a copy, because a channel may remove itself from the set.
                foreach (var channel in _tickingChannels.ToArray())
                {
                    channel.Tick();
                }
            }

            Unproven.CloseTimedOutConnections(Now);
            Anonymous.CloseTimedOutConnections(Now);
            Authenticated.CloseTimedOutConnections(Now);
        }
    }

    /// <summary>Waits a limited time for the calls that are executing. Later outcomes are discarded.</summary>
    public void Close()
    {
        lock (_lock)
        {
            while (_pendingCalls > 0)
            {
                var wasSignalled = Monitor.Wait(_lock, CloseTimeout);
                if (!wasSignalled)
                {
                    break;
                }
            }

            _isClosed = true;
        }
    }

    /// <summary>Sends a packet whose body is already in <see cref="SendBody"/>.</summary>
    public void Send(Route route, in Header header, int bodyLength)
    {
        header.Write(_sendBuffer);
        _sender.Send(route, _sendBuffer.AsSpan(0, Header.Size + bodyLength));
    }

    /// <summary>Counts a dropped packet.</summary>
    /// <param name="reason">One of <see cref="DropReason"/>.</param>
    public void Drop(string reason)
    {
        Dropped++;
        RxCounters.CountDrop(reason);
    }

    public void RemoveConnection(ConnectionKey key) => _connections.Remove(key);

    public void StartTicking(Channel channel) => _tickingChannels.Add(channel);

    public void StopTicking(Channel channel) => _tickingChannels.Remove(channel);

    /// <summary>Executes a call, and gives the outcome to its channel, either at once or later.</summary>
    public void Execute(Channel channel, IRxService service, ReadOnlySpan<byte> request, RxCaller caller)
    {
        ExecutedCalls++;
        ValueTask<Outcome> outcome;
        try
        {
            outcome = service.CallAsync(request, caller);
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
        // Until the first await, the caller still holds the lock.
        _pendingCalls++;
        var outcome = Outcome.Abort(RxCode.ProtocolError);
        try
        {
            outcome = await pending.ConfigureAwait(continueOnCapturedContext: false);
        }
        catch (Exception fault)
        {
            ReportFault(fault);
        }

        lock (_lock)
        {
            UpdateNow();
            if (!_isClosed)
            {
                channel.Answer(outcome);
            }

            _pendingCalls--;
            if (_pendingCalls == 0)
            {
                Monitor.PulseAll(_lock);
            }
        }
    }

    private void UpdateNow() => Now = _time.GetElapsedTime(_startTimestamp);

    private void Dispatch(Route route, Span<byte> datagram)
    {
        if (datagram.Length < Header.Size)
        {
            Drop(DropReason.Malformed);
            return;
        }

        // Answering a packet that is not from a client could make two servers answer each other for ever.
        var header = Header.Read(datagram);
        if (!header.Has(PacketFlags.FromClient))
        {
            Drop(DropReason.Malformed);
            return;
        }

        var body = datagram[Header.Size..];
        var key = ConnectionKey.Of(header, route);
        if (header.Type == PacketType.Version)
        {
            _connectionless.SendVersion(route, header);
        }
        else if (header.Type == PacketType.Debug)
        {
            _connectionless.AnswerDebug(route, header, body);
        }
        else if (_connections.TryGetValue(key, out var connection))
        {
            connection.Receive(header, body);
        }
        else
        {
            OpenConnection(key, route, header, body);
        }
    }

    private void OpenConnection(ConnectionKey key, Route route, in Header header, Span<byte> body)
    {
        var isRequestData =
            header.Type == PacketType.Data && header.Call != Header.NoCall && header.Seq >= Header.FirstSeq;
        if (!isRequestData)
        {
            Drop(DropReason.Stray);
            return;
        }

        var isKnownSecurity = header.Security is Header.NoSecurity or RxkadServer.SecurityIndex;
        if (ServiceWithId(header.Service) is not { } service || !isKnownSecurity)
        {
            _connectionless.SendAbort(route, header, RxCode.InvalidOperation);
            return;
        }

        if (Connection.TryOpen(this, service, key, route) is not { } connection)
        {
            Drop(DropReason.Limit);
            return;
        }

        _connections[key] = connection;
        connection.Receive(header, body);
    }

    private IRxService? ServiceWithId(ushort id) =>
        id == Service.Id ? Service : Options.OtherServices.FirstOrDefault(service => service.Id == id);

    private void ReportFault(Exception fault)
    {
        // All faults count as one kind of line.
        if (_faultThrottle.Allows(kind: 0, _time))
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
