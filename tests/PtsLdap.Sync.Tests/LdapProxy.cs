using System.Collections.Concurrent;
using System.Formats.Asn1;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace PtsLdap.Sync.Tests;

/// <summary>Stands before a real directory, notes what is written, and can force ranges and pages as Windows is documented to.</summary>
internal sealed class LdapProxy : IDisposable
{
    private const int MaxRange = 1_500;
    private const int MaxPage = 1_000;
    private const int SearchRequest = 3;
    private const int SearchEntry = 4;
    private const int SearchDone = 5;
    private const int ModifyRequest = 6;
    private const int AddRequest = 8;
    private const int SizeLimitExceeded = 4;

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly int _upstream;
    private readonly bool _asWindows;
    private int _membersSent;

    public LdapProxy(string upstream, bool asWindows)
    {
        (_upstream, _asWindows) = (new Uri(upstream).Port, asWindows);
        _listener.Start();
        _ = AcceptAsync();
    }

    public string Url => $"ldap://{_listener.LocalEndpoint}";

    /// <summary>The number of values in each add or modify request.</summary>
    public ConcurrentQueue<int> Writes { get; } = new();

    public int RangesAsked { get; private set; }

    /// <summary>How many values of member the server has sent. They are counted only as Windows.</summary>
    public int MembersSent => _membersSent;

    public void Dispose() => _listener.Dispose();

    private static Asn1Tag Operation(int number) => new(TagClass.Application, number, isConstructed: true);

    private static AsnReader Reader(ReadOnlyMemory<byte> bytes) => new(bytes, AsnEncodingRules.BER);

    private static List<ReadOnlyMemory<byte>> Parts(ReadOnlyMemory<byte> sequence)
    {
        AsnDecoder.ReadEncodedValue(sequence.Span, AsnEncodingRules.BER, out var offset, out var length, out _);
        var (parts, reader) = (new List<ReadOnlyMemory<byte>>(), Reader(sequence.Slice(offset, length)));
        while (reader.HasData)
        {
            parts.Add(reader.ReadEncodedValue());
        }

        return parts;
    }

    private static ReadOnlyMemory<byte> Join(Asn1Tag tag, params IEnumerable<ReadOnlyMemory<byte>> parts)
    {
        var body = parts.SelectMany(part => part.ToArray()).ToArray();
        var head = new byte[]
        {
            0,
            0x84,
            (byte)(body.Length >> 24),
            (byte)(body.Length >> 16),
            (byte)(body.Length >> 8),
            (byte)body.Length,
        };
        tag.Encode(head);
        return (byte[])[.. head, .. body];
    }

    private static ReadOnlyMemory<byte> Text(string text) =>
        Join(Asn1Tag.PrimitiveOctetString, Encoding.UTF8.GetBytes(text).AsMemory());

    private static string TextOf(ReadOnlyMemory<byte> value) =>
        Encoding.UTF8.GetString(Reader(value).ReadOctetString());

    private static async Task PumpAsync(Stream from, Stream to, Func<List<ReadOnlyMemory<byte>>, bool> edit)
    {
        var head = new byte[6];
        while (await from.ReadAtLeastAsync(head.AsMemory(0, 2), 2, throwOnEndOfStream: false) == 2)
        {
            var extra = head[1] < 0x80 ? 0 : head[1] & 0x7F;
            await from.ReadExactlyAsync(head.AsMemory(2, extra));
            var body = new byte[
                extra == 0 ? head[1] : head.Skip(2).Take(extra).Aggregate(0, (sum, part) => (sum << 8) | part)
            ];
            await from.ReadExactlyAsync(body);
            if (Parts(Join(Asn1Tag.Sequence, body.AsMemory())) is var message && edit(message))
            {
                await to.WriteAsync(Join(Asn1Tag.Sequence, message));
            }
        }
    }

    private IEnumerable<ReadOnlyMemory<byte>> Ranged(ReadOnlyMemory<byte> attribute, int? start)
    {
        var (name, values) = (TextOf(Parts(attribute)[0]), Parts(Parts(attribute)[1]));
        Interlocked.Add(ref _membersSent, name == "member" ? values.Count : 0);
        if (name != "member" || (start is null && values.Count <= MaxRange))
        {
            return [attribute];
        }

        var (from, last) = (start ?? 0, (start ?? 0) + MaxRange >= values.Count);
        var range = Join(
            Asn1Tag.Sequence,
            Text($"member;range={from}-{(last ? "*" : from + MaxRange - 1)}"),
            Join(Asn1Tag.SetOf, values.Skip(from).Take(MaxRange))
        );
        return start is null ? [Join(Asn1Tag.Sequence, Text("member"), Join(Asn1Tag.SetOf)), range] : [range];
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptTcpClientAsync());
        }
    }

    private async Task RelayAsync(TcpClient accepted)
    {
        using var client = accepted;
        using var server = new TcpClient("127.0.0.1", _upstream) { NoDelay = true };
        client.NoDelay = true;

        // The client sends one request at a time.
        var (start, sent) = ((int?)null, 0);
        await Task.WhenAny(
            PumpAsync(client.GetStream(), server.GetStream(), Request),
            PumpAsync(new BufferedStream(server.GetStream()), client.GetStream(), Response)
        );

        bool Request(List<ReadOnlyMemory<byte>> message)
        {
            var operation = Reader(message[1]).PeekTag().TagValue;
            if (operation is AddRequest or ModifyRequest)
            {
                Writes.Enqueue(
                    Parts(Parts(message[1])[1])
                        .Sum(item => Parts(Parts(operation == AddRequest ? item : Parts(item)[1])[1]).Count)
                );
            }

            if (operation != SearchRequest || !_asWindows)
            {
                return true;
            }

            var fields = Parts(message[1]);
            var asked = Parts(fields[^1])
                .Select(TextOf)
                .FirstOrDefault(name => name.StartsWith("member;range=", StringComparison.Ordinal));
            (start, sent) = (
                asked is null
                    ? null
                    : int.Parse(asked.Split('=', '-')[1], System.Globalization.CultureInfo.InvariantCulture),
                0
            );
            if (asked is not null)
            {
                (message[1], RangesAsked) = (
                    Join(Operation(SearchRequest), [.. fields.SkipLast(1), Join(Asn1Tag.Sequence, Text("member"))]),
                    RangesAsked + 1
                );
            }

            return true;
        }

        bool Response(List<ReadOnlyMemory<byte>> message)
        {
            var operation = _asWindows ? Reader(message[1]).PeekTag().TagValue : 0;
            if (operation == SearchEntry && Parts(message[1]) is [var dn, var attributes])
            {
                message[1] = Join(
                    Operation(SearchEntry),
                    dn,
                    Join(Asn1Tag.Sequence, Parts(attributes).SelectMany(attribute => Ranged(attribute, start)))
                );
            }

            if (operation == SearchDone && sent > MaxPage)
            {
                message[1] = Join(
                    Operation(SearchDone),
                    new byte[] { 0x0A, 1, SizeLimitExceeded }.AsMemory(),
                    Text(""),
                    Text("")
                );
            }

            return operation != SearchEntry || ++sent <= MaxPage;
        }
    }
}
