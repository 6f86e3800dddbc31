using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Network;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx;

/// <summary>Serves one Rx service on one UDP port, from construction until it is disposed.</summary>
public sealed class RxServer : IDisposable
{
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(20);

    private readonly UdpPort _port;
    private readonly Engine _engine;
    private readonly Thread _receiverThread;
    private readonly ITimer _tickTimer;
    private volatile bool _stopping;

    /// <param name="version">What <c>rxdebug -version</c> shows.</param>
    /// <exception cref="System.Net.Sockets.SocketException">The port cannot be bound.</exception>
    public RxServer(
        IPEndPoint at,
        IRxService service,
        RxkadOptions rxkad,
        string version,
        TimeProvider time,
        ILogger log
    )
        : this(at, service, rxkad, new RxServerOptions(), version, time, log) { }

    /// <inheritdoc cref="RxServer(IPEndPoint, IRxService, RxkadOptions, string, TimeProvider, ILogger)"/>
    public RxServer(
        IPEndPoint at,
        IRxService service,
        RxkadOptions rxkad,
        RxServerOptions options,
        string version,
        TimeProvider time,
        ILogger log
    )
    {
        RxCounters.Start();
        _port = UdpPort.Open(at);
        var security = new RxkadServer(rxkad, time, log);
        _engine = new Engine(_port, service, security, version, RxLimits.Default, time, log) { Options = options };
        _tickTimer = time.CreateTimer(_ => _engine.Tick(), state: null, TickInterval, TickInterval);
        _receiverThread = new Thread(ReceiveUntilStopped) { Name = "Rx receiver", IsBackground = true };
        _receiverThread.Start();
    }

    public IPEndPoint At => _port.At;

    /// <summary>Stops taking calls, and waits for the answers to those that are executing.</summary>
    public void Dispose()
    {
        _stopping = true;
        _port.Wake();
        _receiverThread.Join();
        _tickTimer.Dispose();
        _engine.Close();
        _port.Dispose();
    }

    private void ReceiveUntilStopped()
    {
        // The delegate is made once, so that the loop allocates nothing.
        DatagramHandler handle = _engine.Receive;
        while (!_stopping)
        {
            _port.Receive(handle);
        }
    }
}
