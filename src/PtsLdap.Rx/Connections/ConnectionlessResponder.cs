using System.Buffers.Binary;
using System.Text;

namespace PtsLdap.Rx;

/// <summary>Answers the packets for which no connection is opened. Each answer echoes the packet's header.</summary>
internal sealed class ConnectionlessResponder
{
    // The version is ASCII text that ends in at least one zero byte.
    private const int VersionBodySize = 65;

    // The body of a debug packet is a type and an index.
    private const int DebugBodySize = 8;
    private const int UnknownDebugType = -8;

    private readonly Engine _engine;
    private readonly byte[] _versionBody = new byte[VersionBodySize];

    public ConnectionlessResponder(Engine engine, string version)
    {
        _engine = engine;
        var length = Math.Min(version.Length, VersionBodySize - 1);
        Encoding.ASCII.GetBytes(version.AsSpan(0, length), _versionBody);
    }

    public void SendVersion(Route route, in Header request) => Send(route, request, _versionBody);

    /// <summary>The server supports no debug request, so it answers that the type is unknown.</summary>
    public void RefuseDebug(Route route, in Header request)
    {
        Span<byte> body = stackalloc byte[DebugBodySize];
        BinaryPrimitives.WriteInt32BigEndian(body, UnknownDebugType);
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
