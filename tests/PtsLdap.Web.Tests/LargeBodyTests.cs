using System.Net;
using System.Net.Sockets;
using System.Text;

namespace PtsLdap.Web.Tests;

public sealed class LargeBodyTests
{
    [Theory]
    [InlineData("sam")]
    [InlineData("terry --read-only")]
    public async Task A_caller_without_the_right_is_refused_before_the_body_is_sent(string caller)
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user terry; user sam; group terry:team");
        using var client = new TcpClient("127.0.0.1", new Uri(server.Url).Port);
        var head =
            "PUT /api/v1/groups/-206/members HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\n"
            + $"Authorization: Bearer {server.TokenOf(caller)}\r\nContent-Length: 20000000\r\n\r\n";

        await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes(head));

        using var reply = new StreamReader(client.GetStream());
        Assert.Equal("HTTP/1.1 403 Forbidden", await reply.ReadLineAsync());
    }

    [Fact]
    public async Task A_list_of_too_many_short_names_is_refused_while_it_is_read()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user terry; group terry:team");
        var names = string.Join(',', Enumerable.Repeat("\"a\"", 500_001));

        var reply = server.Api("PUT /groups/-206/members", $$"""{"names":[{{names}}]}""", "terry");

        Assert.Equal(HttpStatusCode.BadRequest, reply.Status);
        Assert.Contains("at most 500000 items", reply.Body);
    }
}
