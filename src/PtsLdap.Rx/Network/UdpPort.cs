using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;

namespace PtsLdap.Rx;

/// <summary>A UDP port, through what every system has. The system chooses the source address of replies.</summary>
internal class UdpPort : IDatagramSender, IDisposable
{
    /// <summary>A response with the largest ticket, which comes as one datagram, fits in this.</summary>
    protected const int MaxDatagram = 16 * 1024;

    private const int KernelBufferBytes = 4 << 20;

    private readonly byte[] _buffer = new byte[MaxDatagram];

    protected UdpPort(IPEndPoint at)
    {
        Socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp)
        {
            ReceiveBufferSize = KernelBufferBytes,
            SendBufferSize = KernelBufferBytes,
            DontFragment = false,
        };
        try
        {
            Socket.Bind(at);
        }
        catch
        {
            Socket.Dispose();
            throw;
        }
    }

    public IPEndPoint At => (IPEndPoint)Socket.LocalEndPoint!;

    protected Socket Socket { get; }

    public static UdpPort Open(IPEndPoint at) =>
        OperatingSystem.IsLinux() && Environment.Is64BitProcess ? new LinuxUdpPort(at) : new UdpPort(at);

    /// <summary>Waits for datagrams, and hands over those that have come. It may also return with none.</summary>
    public virtual void Receive(DatagramHandler handle)
    {
        try
        {
            EndPoint from = new IPEndPoint(IPAddress.Any, 0);
            if (
                Socket.Poll(TimeSpan.FromMilliseconds(200), SelectMode.SelectRead)
                && Socket.ReceiveFrom(_buffer, ref from) is var length
                && from is IPEndPoint peer
            )
            {
                handle(
                    new Route(
                        BinaryPrimitives.ReadUInt32BigEndian(peer.Address.GetAddressBytes()),
                        (ushort)peer.Port,
                        0
                    ),
                    _buffer.AsSpan(0, length)
                );
            }
        }
        catch (SocketException)
        {
            // A datagram that was too long, or word that an earlier one did not arrive.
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
            // Lost.
        }
    }

    /// <summary>Makes a waiting <see cref="Receive"/> return soon.</summary>
    public virtual void Wake() { }

    public void Dispose() => Socket.Dispose();
}
