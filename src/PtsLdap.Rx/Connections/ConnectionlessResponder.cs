using System.Buffers.Binary;
using PtsLdap.Rx.Network;
using PtsLdap.Rx.Packets;
using PtsLdap.Rx.Xdr;

namespace PtsLdap.Rx.Connections;

/// <summary>Answers the packets for which no connection is opened. Each answer echoes the packet's header.</summary>
internal sealed class ConnectionlessResponder
{
    // The version is ASCII text that ends in at least one zero byte.
    private const int VersionBodySize = 65;

    // The body of a debug packet is a type and an index.
    private const int DebugBodySize = 8;
    private const int UnknownDebugType = -8;
    private const int GetStatistics = 1;
    private const int GetBusyConnection = 2;
    private const int GetAnyConnection = 3;

    // The layout of OpenAFS's rx_debugStats. Its version says which of the fields count.
    private const int StatisticsSize = 56;
    private const int ExecutedCallsOffset = 8;
    private const int SocketCountOffset = 13;
    private const int DebugVersionOffset = 14;
    private const byte DebugVersionWithWaitingCalls = (byte)'N';

    // A list of connections ends with one that has this id.
    private const int ConnectionIdOffset = 4;
    private const int NoMoreConnections = -1;

    private readonly Engine _engine;
    private readonly byte[] _versionBody = new byte[VersionBodySize];

    public ConnectionlessResponder(Engine engine, string version)
    {
        _engine = engine;
        var length = Math.Min(version.Length, VersionBodySize - 1);
        Encoding.ASCII.GetBytes(version.AsSpan(0, length), _versionBody);
    }

    public void SendVersion(Route route, in Header request) => Send(route, request, _versionBody);

    /// <summary>
    /// Answers rxdebug. It gets the number of calls, and an empty list of connections, since anyone may ask. There is
    /// no pool of packets, and no call waits for a thread, so those figures are zero.
    /// </summary>
    public void AnswerDebug(Route route, in Header request, ReadOnlySpan<byte> question)
    {
        var type = new XdrReader(question).ReadInt();
        Span<byte> body = stackalloc byte[type == GetStatistics ? StatisticsSize : DebugBodySize];
        if (type == GetStatistics)
        {
            BinaryPrimitives.WriteInt32BigEndian(
                body[ExecutedCallsOffset..],
                (int)(_engine.ExecutedCalls & int.MaxValue)
            );
            body[SocketCountOffset] = 1;
            body[DebugVersionOffset] = DebugVersionWithWaitingCalls;
        }
        else if (type is GetBusyConnection or GetAnyConnection)
        {
            BinaryPrimitives.WriteInt32BigEndian(body[ConnectionIdOffset..], NoMoreConnections);
        }
        else
        {
            BinaryPrimitives.WriteInt32BigEndian(body, UnknownDebugType);
        }

        Send(route, request, body);
    }

    public void SendAbort(Route route, in Header request, int code)
    {
        Span<byte> body = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(body, code);
        Send(route, request with { Type = PacketType.Abort }, body);
    }

    private void Send(Route route, in Header request, ReadOnlySpan<byte> body)
    {
        var header = request with { Flags = PacketFlags.Last, Checksum = 0 };
        body.CopyTo(_engine.SendBody);
        _engine.Send(route, header, body.Length);
    }
}
