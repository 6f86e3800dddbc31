using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace PtsLdap.Testing;

/// <summary>A TCP relay on loopback, which counts a client's round trips, and can delay, hold or cut them.</summary>
public sealed class Relay : IDisposable
{
    private const int BufferSize = 1 << 16;

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stopping = new();
    private readonly ConcurrentQueue<Link> _links = [];
    private readonly int _targetPort;
    private volatile Orphan? _awaitedOrphan;
    private volatile bool _isCut;

    public Relay(int targetPort)
    {
        _targetPort = targetPort;
        _listener.Start();
        _ = AcceptAsync(_stopping.Token);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>Added to each request.</summary>
    public TimeSpan Delay { get; set; }

    /// <summary>While this is set, requests are held back, as in a partition that TCP outlasts.</summary>
    public bool IsHolding { get; set; }

    /// <summary>Setting this closes every connection. While it is set, new ones are closed at once.</summary>
    public bool IsCut
    {
        get => _isCut;
        set
        {
            _isCut = value;
            while (value && _links.TryDequeue(out var link))
            {
                link.Client.Close();
            }
        }
    }

    /// <summary>Sees each request. If it gives an answer, the client gets that, and the server gets nothing.</summary>
    public Func<byte[], byte[]?>? Intercept { get; set; }

    /// <summary>For each connection, how often the client has spoken after the server.</summary>
    public List<int> RoundTrips => [.. _links.Select(link => link.RoundTrips)];

    /// <summary>The next request that holds the text loses its client, and is delivered only later.</summary>
    /// <returns>A task that ends when the server has answered that request.</returns>
    public Task DeliverLateAsync(byte[] text, Task until)
    {
        var orphan = new Orphan(text, until);
        _awaitedOrphan = orphan;
        return orphan.Answered.Task;
    }

    public void Dispose()
    {
        _stopping.Cancel();
        _listener.Dispose();
        _stopping.Dispose();
    }

    private static async Task PassAnswersAsync(Link link, Stream server, Stream client, CancellationToken stopping)
    {
        var buffer = new byte[BufferSize];
        while (true)
        {
            var length = await server.ReadAsync(buffer, stopping);
            if (length == 0)
            {
                return;
            }

            link.HasServerSpoken = true;
            link.Orphan?.Answered.TrySetResult();
            await client.WriteAsync(buffer.AsMemory(0, length), stopping);
        }
    }

    private async Task AcceptAsync(CancellationToken stopping)
    {
        while (true)
        {
            var client = await _listener.AcceptTcpClientAsync(stopping);
            if (_isCut)
            {
                client.Close();
                continue;
            }

            var link = new Link(client);
            _links.Enqueue(link);
            _ = RelayAsync(link, stopping);
        }
    }

    private async Task RelayAsync(Link link, CancellationToken stopping)
    {
        using var client = link.Client;
        using var server = new TcpClient("127.0.0.1", _targetPort);
        client.NoDelay = true;
        server.NoDelay = true;
        var answers = PassAnswersAsync(link, server.GetStream(), client.GetStream(), stopping);
        var requests = PassRequestsAsync(link, client.GetStream(), server.GetStream(), stopping);
        await Task.WhenAny(requests, answers);
    }

    private async Task PassRequestsAsync(Link link, Stream client, Stream server, CancellationToken stopping)
    {
        var buffer = new byte[BufferSize];
        while (link.Orphan is null)
        {
            var request = buffer.AsMemory(0, await client.ReadAsync(buffer, stopping));
            if (request.IsEmpty)
            {
                return;
            }

            if (Intercept?.Invoke(request.ToArray()) is { } answer)
            {
                await client.WriteAsync(answer, stopping);
                continue;
            }

            link.RoundTrips += link.HasServerSpoken ? 1 : 0;
            link.HasServerSpoken = false;
            if (_awaitedOrphan is { } orphan && request.Span.IndexOf(orphan.Text) >= 0)
            {
                _awaitedOrphan = null;
                link.Orphan = orphan;
                client.Close();
                await orphan.Until;
            }

            await Task.Delay(Delay, stopping);
            while (IsHolding)
            {
                await Task.Delay(TimeSpan.FromMilliseconds(20), stopping);
            }

            await server.WriteAsync(request, stopping);
        }

        await link.Orphan.Answered.Task.WaitAsync(stopping);
    }

    private sealed record Orphan(byte[] Text, Task Until)
    {
        public TaskCompletionSource Answered { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    private sealed class Link(TcpClient client)
    {
        public TcpClient Client => client;
        public int RoundTrips { get; set; }

        public bool HasServerSpoken { get; set; }

        public Orphan? Orphan { get; set; }
    }
}
