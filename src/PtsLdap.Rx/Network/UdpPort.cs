using System.Buffers.Binary;
using System.Net.Sockets;

namespace PtsLdap.Rx.Network;

/// <summary>A UDP port that works on every operating system. The system chooses replies' source address.</summary>
internal class UdpPort : IDatagramSender, IDisposable
{
    /// <summary>An rxkad response comes as one datagram. This size fits one with the largest ticket.</summary>
    protected const int MaxDatagram = 16 * 1024;

    private const int KernelBufferBytes = 4 << 20;

    private static readonly TimeSpan PollTimeout = TimeSpan.FromMilliseconds(200);

    private readonly byte[] _buffer = new byte[MaxDatagram];

    protected UdpPort(IPEndPoint endpoint)
    {
        Socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp)
        {
            ReceiveBufferSize = KernelBufferBytes,
            SendBufferSize = KernelBufferBytes,
            DontFragment = false,
        };
        try
        {
            Socket.Bind(endpoint);
        }
        catch
        {
            Socket.Dispose();
            throw;
        }
    }

    public IPEndPoint At => (IPEndPoint)Socket.LocalEndPoint!;

    protected Socket Socket { get; }

    public static UdpPort Open(IPEndPoint endpoint) =>
        OperatingSystem.IsLinux() && Environment.Is64BitProcess ? new LinuxUdpPort(endpoint) : new UdpPort(endpoint);

    /// <summary>Waits for datagrams, and passes each to the handler. It may also return with none.</summary>
    public virtual void Receive(DatagramHandler handle)
    {
        try
        {
            if (!Socket.Poll(PollTimeout, SelectMode.SelectRead))
            {
                return;
            }

            EndPoint from = new IPEndPoint(IPAddress.Any, port: 0);
            var length = Socket.ReceiveFrom(_buffer, ref from);
            if (from is IPEndPoint peer)
            {
                var address = BinaryPrimitives.ReadUInt32BigEndian(peer.Address.GetAddressBytes());
                var route = new Route(address, (ushort)peer.Port, Local: 0);
                handle(route, _buffer.AsSpan(0, length));
            }
        }
        catch (SocketException)
        {
            // Either a datagram was too long, or the system reports that an earlier one did not arrive.
        }
    }

    public virtual void Send(Route route, ReadOnlySpan<byte> datagram)
    {
        try
        {
            Socket.SendTo(datagram, new IPEndPoint(route.PeerAddress, route.Port));
        }
        catch (SocketException)
        {
            // The datagram counts as lost, and Rx recovers from loss.
        }
    }

    /// <summary>Makes a waiting <see cref="Receive"/> return soon.</summary>
    public virtual void Wake() { }

    public void Dispose() => Socket.Dispose();
}
