using System.Net.Sockets;
using PtsLdap.Rx.Calls;
using PtsLdap.Rx.Kerberos;
using PtsLdap.Rx.Packets;
using PtsLdap.Rx.Xdr;

namespace PtsLdap.Rx.Client;

/// <summary>
/// One connection to an Rx service, on a UDP port of its own. It makes one call at a time. After an
/// <see cref="RxException"/>, make a new one.
/// </summary>
public sealed class RxClient : IDisposable
{
    // These are Linux's numbers for the socket option that reports a closed port at once.
    private const int IpLevel = 0;
    private const int IpReceiveErrors = 11;

    private static readonly TimeSpan LongestRetransmitPause = TimeSpan.FromSeconds(1);

    // A server that answers pings may be waiting for a lock. It is given this long.
    private static readonly TimeSpan LongestCall = TimeSpan.FromSeconds(30);

    private readonly Socket _socket;
    private readonly SocketAddress _server;
    private readonly SocketAddress _sender = new(AddressFamily.InterNetwork);
    private readonly ClientConnection _connection;
    private readonly RoundTripEstimator _roundTrip = new();
    private readonly byte[] _datagram = new byte[Ack.MaxDatagramSize];
    private readonly TimeProvider _time;

    /// <param name="ticket">Null to call without authentication.</param>
    public RxClient(IPEndPoint server, ushort service, PrintedTicket? ticket, TimeProvider time)
    {
        _server = server.Serialize();
        _time = time;
        _connection = new ClientConnection(service, ticket, Send);

        // The socket is not connected, because a server with several addresses may answer from any of them.
        _socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
        if (OperatingSystem.IsLinux())
        {
            _socket.SetRawSocketOption(IpLevel, IpReceiveErrors, BitConverter.GetBytes(1));
        }
    }

    /// <summary>
    /// A server that sends nothing for this long counts as dead. OpenAFS repeats a lost challenge after 2 s.
    /// </summary>
    public TimeSpan DeadTime { get; init; } = TimeSpan.FromSeconds(5);

    /// <param name="request">The opcode and the arguments, as XDR words.</param>
    /// <exception cref="RxException">The server does not answer.</exception>
    public async Task<RxAnswer> CallAsync(IEnumerable<int> request, CancellationToken cancellation)
    {
        try
        {
            _connection.BeginCall(Encode(request));
            return await AwaitAnswerAsync(cancellation);
        }
        catch (SocketException fault)
        {
            var isPortClosed = fault.SocketErrorCode is SocketError.ConnectionRefused or SocketError.ConnectionReset;
            throw new RxException(
                isPortClosed ? "nothing listens on its port" : $"it cannot be reached ({fault.Message})"
            );
        }
    }

    public void Dispose() => _socket.Dispose();

    private static byte[] Encode(IEnumerable<int> words)
    {
        var writer = new XdrWriter();
        foreach (var word in words)
        {
            writer.Write(word);
        }

        var bytes = new byte[writer.Length];
        writer.CopyTo(offset: 0, bytes);
        writer.Release();
        return bytes;
    }

    private async Task<RxAnswer> AwaitAnswerAsync(CancellationToken cancellation)
    {
        var started = _time.GetTimestamp();
        var lastHeard = started;
        var pause = _roundTrip.Timeout;
        var wasRetransmitted = false;
        while (true)
        {
            if (await ReceiveForAsync(pause, cancellation))
            {
                lastHeard = _time.GetTimestamp();
            }

            if (_connection.Answer is { } answer)
            {
                // After a retransmission, nobody knows which packet has been answered.
                if (!wasRetransmitted)
                {
                    _roundTrip.AddSample(_time.GetElapsedTime(started));
                }

                return answer;
            }

            if (_time.GetElapsedTime(lastHeard) > DeadTime)
            {
                throw new RxException("it does not answer");
            }

            if (_time.GetElapsedTime(started) > LongestCall)
            {
                throw new RxException($"it has not finished a call in {LongestCall.TotalSeconds} s");
            }

            _connection.Retransmit();
            wasRetransmitted = true;
            pause = pause * 2 < LongestRetransmitPause ? pause * 2 : LongestRetransmitPause;
        }
    }

    /// <summary>Handles datagrams until the call is answered or the time is up.</summary>
    /// <returns>Whether any of them came from the server.</returns>
    private async Task<bool> ReceiveForAsync(TimeSpan length, CancellationToken cancellation)
    {
        using var timeout = new CancellationTokenSource(length, _time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, cancellation);
        var hasHeard = false;
        try
        {
            while (_connection.Answer is null)
            {
                var size = await _socket.ReceiveFromAsync(_datagram, SocketFlags.None, _sender, either.Token);
                hasHeard |= _connection.Receive(_datagram.AsSpan(0, size));
            }
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            // The time is up.
        }

        return hasHeard;
    }

    private void Send(ReadOnlyMemory<byte> packet) => _socket.SendTo(packet.Span, SocketFlags.None, _server);
}
