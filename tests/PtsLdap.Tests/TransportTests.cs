using System.Net;
using System.Net.Sockets;
using System.Text;
using PtsLdap.Client;

namespace PtsLdap.Tests;

/// <summary>Our own HTTP for this host must read what .NET's client reads, and fail where that fails.</summary>
public sealed class TransportTests
{
    [Theory]
    [InlineData("HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\nhi", "200 hi")]
    [InlineData(
        "HTTP/1.1 404 Not Found\r\nTransfer-Encoding: chunked\r\n\r\n1;x=y\r\nh\r\nA\r\n0123456789\r\n0\r\nX: y\r\n\r\n",
        "404 h0123456789"
    )]
    [InlineData("HTTP/1.1 204 No Content\r\n\r\n", "204 ")]
    [InlineData("HTTP/1.0 200 OK\r\n\r\nuntil the end", "200 until the end")]
    [InlineData("HTTP/1.1 302 Found\r\nLocation: /x\r\nContent-Length: 0\r\n\r\n", "302 ")]
    [InlineData("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhi", "Other")]
    [InlineData("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n", "Other")]
    [InlineData("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nFFFFFFFF\r\n", "Other")]
    [InlineData("SSH-2.0-OpenSSH\r\n", "Other")]
    [InlineData(null, "TimedOut")]
    public async Task Both_transports_read_an_answer_alike_and_connect_again_after_a_close(
        string? answer,
        string expected
    )
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var url = new Uri($"http://{listener.LocalEndpoint}/x");
        using var ours = LoopbackTransport.TryCreate(url)!;
        using var dotnets = new HttpClientTransport(url);
        var call = new HttpCall(
            "GET",
            url,
            Authorization: null,
            Json: null,
            TimeSpan.FromSeconds(answer is null ? 0.3 : 30)
        );
        foreach (var transport in (IHttpTransport[])[ours, ours, dotnets])
        {
            var served = answer is null ? Task.CompletedTask : ServeOnceAsync(listener, answer);
            Assert.Equal(expected, await Task.Run(() => Try(transport, call)));
            await served;
        }
    }

    [Theory]
    [InlineData("http://127.0.0.1:7080/", true)]
    [InlineData("http://[::1]:7080/afs/", true)]
    [InlineData("https://127.0.0.1:7080/", false)]
    [InlineData("http://192.0.2.7:7080/", false)]
    [InlineData("http://127.0.0.1.example.com/", false)]
    public void Only_plain_HTTP_to_this_host_skips_the_library(string url, bool skips) =>
        Assert.Equal(skips, LoopbackTransport.TryCreate(new Uri(url)) is not null);

    private static string Try(IHttpTransport transport, HttpCall call)
    {
        try
        {
            var answer = transport.Send(call);
            return $"{answer.Status} {Encoding.ASCII.GetString(answer.Body)}";
        }
        catch (TransportException fault)
        {
            return $"{fault.Failure}";
        }
    }

    private static async Task ServeOnceAsync(TcpListener listener, string answer)
    {
        using var client = await listener.AcceptTcpClientAsync();
        using var request = new StreamReader(client.GetStream());
        while (await request.ReadLineAsync() is { Length: > 0 }) { }

        await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes(answer));
    }
}
