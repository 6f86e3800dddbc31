using System.Buffers.Binary;
using Microsoft.Extensions.Time.Testing;
using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Kerberos;
using PtsLdap.Rx.Network;
using PtsLdap.Rx.Packets;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx.Tests;

internal sealed record Packet(Header Header, byte[] Body)
{
    public int Code => BinaryPrimitives.ReadInt32BigEndian(Body);

    public byte[] Bytes()
    {
        var bytes = new byte[Header.Size + Body.Length];
        Header.Write(bytes);
        Body.CopyTo(bytes, Header.Size);
        return bytes;
    }
}

/// <summary>The engine with a clock that the test moves, and a service that answers as the test says: by default, with the request.</summary>
internal sealed class Bench : IDatagramSender, IRxService
{
    private readonly List<Packet> _sent = [];

    public Bench(RxkadLevel lowest = RxkadLevel.Clear, RxLimits? limits = null, IRxService? service = null)
    {
        ServiceKey[] keys = [new(2, EncryptionType.Rc4, new byte[16]), new(3, EncryptionType.Rc4, TestTicket.Key)];
        Engine = new Engine(
            this,
            service ?? this,
            new RxkadServer(new RxkadOptions(() => keys, lowest), Time, Log),
            "PtsLdap test",
            limits ?? RxLimits.Default,
            Time,
            Log
        );
    }

    public Engine Engine { get; }

    public FakeTimeProvider Time { get; } = new(TestTicket.Now);

    public LogBook Log { get; } = new();

    public ushort Id => 73;

    public List<(byte[] Request, string? Caller)> Calls { get; } = [];

    public Func<byte[], ValueTask<Outcome>> Answer { get; set; } = request => new(new Bytes(request));

    public ValueTask<Outcome> CallAsync(ReadOnlySpan<byte> request, RxCaller caller)
    {
        Calls.Add((request.ToArray(), caller.Principal?.Name));
        return Answer(request.ToArray());
    }

    public void Send(Route route, ReadOnlySpan<byte> datagram) =>
        _sent.Add(new Packet(Header.Read(datagram), datagram[Header.Size..].ToArray()));

    /// <summary>What the server sends in answer to a datagram.</summary>
    public List<Packet> Deliver(byte[] datagram, uint from = 1)
    {
        Engine.Receive(new Route(from, 7001, 0), [.. datagram]);
        return Take();
    }

    /// <summary>What the server sends as time passes.</summary>
    public List<Packet> Pass(TimeSpan time)
    {
        Time.Advance(time);
        Engine.Tick();
        return Take();
    }

    public List<Packet> Take()
    {
        List<Packet> sent = [.. _sent];
        _sent.Clear();
        return sent;
    }

    internal sealed class Bytes(byte[] bytes) : Reply
    {
        public override int Length => bytes.Length;

        public override int Footprint => bytes.Length;

        public override void CopyTo(int offset, Span<byte> destination) =>
            bytes.AsSpan(offset, destination.Length).CopyTo(destination);
    }
}
