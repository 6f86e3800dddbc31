using System.Buffers.Binary;
using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace PtsLdap.Rx.Network;

/// <summary>
/// A UDP port on 64-bit Linux. It answers from the address that was called, and receives many datagrams in one
/// system call.
/// </summary>
internal sealed unsafe partial class LinuxUdpPort : UdpPort
{
    private const int BatchSize = 32;

    // The comments give the names in Linux's headers.
    private const ushort InternetFamily = 2; // AF_INET
    private const int PacketInfoOption = 8; // IP_PKTINFO
    private const int Truncated = 0x20; // MSG_TRUNC
    private const int DontWait = 0x40; // MSG_DONTWAIT
    private const int WaitForOne = 0x10000; // MSG_WAITFORONE
    private const int StopReading = 0; // SHUT_RD
    private const int SocketAddressSize = 16; // sizeof(struct sockaddr_in)
    private const int PacketInfoLength = 28; // CMSG_LEN(sizeof(struct in_pktinfo))
    private const int PacketInfoSpace = 32; // CMSG_SPACE(sizeof(struct in_pktinfo))

    // These arrays are pinned, because the kernel is given pointers into them.
    private readonly byte[] _data = GC.AllocateUninitializedArray<byte>(BatchSize * MaxDatagram, pinned: true);
    private readonly MessageParts[] _parts = GC.AllocateArray<MessageParts>(BatchSize, pinned: true);
    private readonly Message[] _messages = GC.AllocateArray<Message>(BatchSize, pinned: true);
    private readonly int _descriptor;

    // The kernel overwrites the messages that it fills, so this many must be prepared again before the next call.
    private int _usedMessages = BatchSize;

    public LinuxUdpPort(IPEndPoint endpoint)
        : base(endpoint)
    {
        Socket.SetSocketOption(SocketOptionLevel.IP, SocketOptionName.PacketInformation, optionValue: true);
        _descriptor = (int)Socket.Handle;
    }

    public override void Receive(DatagramHandler handle)
    {
        fixed (byte* data = _data)
        fixed (MessageParts* parts = _parts)
        fixed (Message* messages = _messages)
        {
            for (var i = 0; i < _usedMessages; i++)
            {
                parts[i] = new MessageParts { Data = data + (i * MaxDatagram), DataLength = MaxDatagram };
                messages[i] = Message.PointingTo(parts + i);
            }

            // The result is -1 after an error.
            var received = ReceiveMany(_descriptor, messages, BatchSize, WaitForOne, timeout: null);
            _usedMessages = Math.Max(0, received);
            for (var i = 0; i < _usedMessages; i++)
            {
                var isTruncated = (messages[i].Flags & Truncated) != 0;
                if (parts[i].Family == InternetFamily && !isTruncated)
                {
                    var datagram = new Span<byte>(parts[i].Data, (int)messages[i].Received);
                    handle(RouteOf(parts + i), datagram);
                }
            }
        }
    }

    public override void Send(Route route, ReadOnlySpan<byte> datagram)
    {
        fixed (byte* data = datagram)
        {
            var parts = new MessageParts
            {
                Family = InternetFamily,
                Port = BinaryPrimitives.ReverseEndianness(route.Port),
                Address = BinaryPrimitives.ReverseEndianness(route.Address),
                Data = data,
                DataLength = (nuint)datagram.Length,
                ControlLength = PacketInfoLength,
                ControlType = PacketInfoOption,
                LocalAddress = BinaryPrimitives.ReverseEndianness(route.Local),
            };
            var message = Message.PointingTo(&parts);
            _ = SendOne(_descriptor, &message, DontWait);
        }
    }

    /// <summary>Linux wakes the reader, though it also reports that the socket is not connected.</summary>
    public override void Wake() => _ = Shutdown(_descriptor, StopReading);

    /// <summary>The kernel keeps addresses and ports in network byte order.</summary>
    private static Route RouteOf(MessageParts* parts) =>
        new(
            Address: BinaryPrimitives.ReverseEndianness(parts->Address),
            Port: BinaryPrimitives.ReverseEndianness(parts->Port),
            Local: BinaryPrimitives.ReverseEndianness(parts->LocalAddress)
        );

    [LibraryImport("libc", EntryPoint = "recvmmsg")]
    private static partial int ReceiveMany(int socket, Message* messages, uint count, int flags, void* timeout);

    [LibraryImport("libc", EntryPoint = "sendmsg")]
    private static partial nint SendOne(int socket, Message* message, int flags);

    [LibraryImport("libc", EntryPoint = "shutdown")]
    private static partial int Shutdown(int socket, int how);

    /// <summary>What a message points to: a sockaddr_in, an iovec, and a cmsghdr with its in_pktinfo.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 64)]
    private struct MessageParts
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

        public static Message PointingTo(MessageParts* parts) =>
            new()
            {
                Name = parts,
                NameLength = SocketAddressSize,
                Vectors = &parts->Data,
                VectorCount = 1,
                Control = &parts->ControlLength,
                ControlLength = PacketInfoSpace,
            };
    }
}
