using System.Net;
using Microsoft.Extensions.Logging;

namespace PtsLdap.Rx;

/// <summary>Serves one Rx service on one UDP port, from construction until it is disposed.</summary>
public sealed class RxServer : IDisposable
{
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(20);

    private readonly UdpPort _port;
    private readonly Engine _engine;
    private readonly Thread _receiver;
    private readonly ITimer _ticks;
    private volatile bool _stopping;

    /// <param name="version">What <c>rxdebug -version</c> shows.</param>
    /// <exception cref="System.Net.Sockets.SocketException">The port cannot be had.</exception>
    public RxServer(
        IPEndPoint at,
        IRxService service,
        RxkadOptions rxkad,
        string version,
        TimeProvider time,
        ILogger log
    )
    {
        _port = UdpPort.Open(at);
        _engine = new Engine(_port, service, new Rxkad(rxkad, time, log), version, RxLimits.Default, time, log);
        _ticks = time.CreateTimer(_ => _engine.Tick(), null, TickInterval, TickInterval);
        _receiver = new Thread(Receive) { Name = "Rx receiver", IsBackground = true };
        _receiver.Start();
    }

    public IPEndPoint At => _port.At;

    /// <summary>Stops taking calls, and waits for the answers to those that are being carried out.</summary>
    public void Dispose()
    {
        _stopping = true;
        _port.Wake();
        _receiver.Join();
        _ticks.Dispose();
        _engine.Close();
        _port.Dispose();
    }

    private void Receive()
    {
        DatagramHandler handle = _engine.Receive;
        while (!_stopping)
        {
            _port.Receive(handle);
        }
    }
}
