using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace PtsLdap.Rx;

/// <summary>A UDP port on 64-bit Linux. It answers from the address that was called, and takes many datagrams in one system call.</summary>
internal sealed unsafe partial class LinuxUdpPort : UdpPort
{
    private const int Batch = 32;
    private const ushort Inet = 2;
    private const int PacketInfoOption = 8;
    private const int Truncated = 0x20;
    private const int DontWait = 0x40;
    private const int WaitForOne = 0x10000;

    // Pinned, because the kernel is given pointers into them.
    private readonly byte[] _data = GC.AllocateUninitializedArray<byte>(Batch * MaxDatagram, pinned: true);
    private readonly Parts[] _parts = GC.AllocateArray<Parts>(Batch, pinned: true);
    private readonly Message[] _messages = GC.AllocateArray<Message>(Batch, pinned: true);
    private readonly int _descriptor;
    private int _used = Batch;

    public LinuxUdpPort(IPEndPoint at)
        : base(at)
    {
        Socket.SetSocketOption(SocketOptionLevel.IP, SocketOptionName.PacketInformation, true);
        _descriptor = (int)Socket.Handle;
    }

    public override void Receive(DatagramHandler handle)
    {
        fixed (byte* data = _data)
        fixed (Parts* parts = _parts)
        fixed (Message* messages = _messages)
        {
            for (var i = 0; i < _used; i++)
            {
                parts[i] = new Parts { Data = data + (i * MaxDatagram), DataLength = MaxDatagram };
                messages[i] = Message.Of(parts + i);
            }

            _used = Math.Max(0, ReceiveMany(_descriptor, messages, Batch, WaitForOne, null));
            for (var i = 0; i < _used; i++)
            {
                var route = new Route(
                    Swap(parts[i].Address),
                    BinaryPrimitives.ReverseEndianness(parts[i].Port),
                    Swap(parts[i].LocalAddress)
                );
                if (parts[i].Family == Inet && (messages[i].Flags & Truncated) == 0)
                {
                    handle(route, new Span<byte>(parts[i].Data, (int)messages[i].Received));
                }
            }
        }
    }

    public override void Send(Route route, ReadOnlySpan<byte> datagram)
    {
        fixed (byte* data = datagram)
        {
            var parts = new Parts
            {
                Family = Inet,
                Port = BinaryPrimitives.ReverseEndianness(route.Port),
                Address = Swap(route.Address),
                Data = data,
                DataLength = (nuint)datagram.Length,
                ControlLength = 28,
                ControlType = PacketInfoOption,
                LocalAddress = Swap(route.Local),
            };
            var message = Message.Of(&parts);
            _ = SendOne(_descriptor, &message, DontWait);
        }
    }

    /// <summary>Linux wakes the reader, though it also reports that the socket is not connected.</summary>
    public override void Wake() => _ = Shutdown(_descriptor, how: 0);

    private static uint Swap(uint address) => BinaryPrimitives.ReverseEndianness(address);

    [LibraryImport("libc", EntryPoint = "recvmmsg")]
    private static partial int ReceiveMany(int socket, Message* messages, uint count, int flags, void* timeout);

    [LibraryImport("libc", EntryPoint = "sendmsg")]
    private static partial nint SendOne(int socket, Message* message, int flags);

    [LibraryImport("libc", EntryPoint = "shutdown")]
    private static partial int Shutdown(int socket, int how);

    /// <summary>A sockaddr_in, an iovec, and a cmsghdr with its in_pktinfo.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 64)]
    private struct Parts
    {
        [FieldOffset(0)]
        public ushort Family;

        [FieldOffset(2)]
        public ushort Port;

        [FieldOffset(4)]
        public uint Address;

        [FieldOffset(16)]
        public byte* Data;

        [FieldOffset(24)]
        public nuint DataLength;

        [FieldOffset(32)]
        public nuint ControlLength;

        [FieldOffset(44)]
        public int ControlType;

        [FieldOffset(52)]
        public uint LocalAddress;
    }

    /// <summary>An mmsghdr, which begins with a msghdr.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 64)]
    private struct Message
    {
        [FieldOffset(0)]
        public void* Name;

        [FieldOffset(8)]
        public uint NameLength;

        [FieldOffset(16)]
        public void* Vectors;

        [FieldOffset(24)]
        public nuint VectorCount;

        [FieldOffset(32)]
        public void* Control;

        [FieldOffset(40)]
        public nuint ControlLength;

        [FieldOffset(48)]
        public int Flags;

        [FieldOffset(56)]
        public uint Received;

        public static Message Of(Parts* parts) =>
            new()
            {
                Name = parts,
                NameLength = 16,
                Vectors = &parts->Data,
                VectorCount = 1,
                Control = &parts->ControlLength,
                ControlLength = 32,
            };
    }
}
