using System.Net;
using System.Net.Sockets;
using PtsLdap.Rx.Client;
using PtsLdap.Rx.Kerberos;
using PtsLdap.Rx.Packets;

namespace PtsLdap.Rx.Tests;

/// <summary>The client against our own server. The interoperation tests run it against OpenAFS's.</summary>
public sealed class ClientTests
{
    private static readonly ServiceKey Key = new(3, EncryptionType.Rc4, TestTicket.Key);

    [Theory]
    [InlineData(EncryptionType.Aes256Sha1, 32)]
    [InlineData(EncryptionType.Aes128Sha1, 16)]
    [InlineData(EncryptionType.Rc4, 16)]
    public void A_printed_ticket_opens_with_its_key_and_names_no_realm(EncryptionType type, int size)
    {
        var key = new ServiceKey(7, type, [.. Enumerable.Range(1, size).Select(value => (byte)value)]);
        var printed = new PrintedTicket(key, TestTicket.Now);
        var read = TicketReader.Open(TicketKind.EncryptedPartOnly, printed.Encoded, [key]);
        Assert.Equal(["afs"], read.Client);
        Assert.Equal("", read.Realm);
        Assert.Equal(TestTicket.Now, read.End);
        Assert.Equal(printed.Content.SessionKey, read.SessionKey);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Each_call_runs_once_and_its_long_reply_arrives_whole_though_a_third_of_the_packets_are_lost(
        bool hasTicket
    )
    {
        for (var seed = 1; seed <= 30; seed++)
        {
            var random = new Random(seed);
            var bench = new Bench { Answer = request => new(new Bench.Bytes(ReplyTo(request))) };
            var sent = new Queue<byte[]>();
            var ticket = hasTicket ? new PrintedTicket(Key, TestTicket.Now.AddHours(1)) : null;
            var client = new ClientConnection(bench.Id, ticket, packet => sent.Enqueue(packet.ToArray()));
            for (byte call = 1; call <= 3; call++)
            {
                client.BeginCall([0, 0, 0, call]);
                for (var round = 0; client.Answer is null; round++)
                {
                    Assert.InRange(round, 0, 500);
                    Exchange(client, sent, bench, random);
                }

                Assert.Equal(ReplyTo([0, 0, 0, call]), client.Answer.Results.ToArray());
            }

            Assert.Equal(3, bench.Calls.Count);
        }
    }

    [Fact]
    public void Packets_that_are_cut_short_change_nothing()
    {
        var random = new Random(1);
        for (var attempt = 0; attempt < 500; attempt++)
        {
            var bench = new Bench();
            var sent = new Queue<byte[]>();
            var client = new ClientConnection(bench.Id, new PrintedTicket(Key, TestTicket.Now.AddHours(1)), packet =>
                sent.Enqueue(packet.ToArray())
            );
            client.BeginCall([1, 2, 3, 4]);
            for (var step = 0; step < 10 && sent.TryDequeue(out var datagram); step++)
            {
                foreach (var packet in bench.Deliver(datagram).Select(packet => packet.Bytes()))
                {
                    client.Receive(packet.AsSpan(0, random.Next(packet.Length)).ToArray());
                    client.Receive(packet);
                }
            }

            Assert.Equal([1, 2, 3, 4], client.Answer?.Results.ToArray());
        }
    }

    [Fact]
    public void A_busy_channel_is_tried_again_but_not_for_ever()
    {
        var sent = new List<byte[]>();
        var client = new ClientConnection(service: 1, ticket: null, packet => sent.Add(packet.ToArray()));
        client.BeginCall([1, 2, 3, 4]);
        var busy = new byte[Header.Size];
        (Header.Read(sent[0]) with { Type = PacketType.Busy, Flags = PacketFlags.None }).Write(busy);

        Assert.True(client.Receive(busy));
        client.Retransmit();
        Assert.Equal(PacketType.Data, Header.Read(sent[1]).Type);
        Assert.Throws<RxException>(() => Enumerable.Range(0, 20).Count(_ => client.Receive(busy)));
    }

    [Fact]
    public async Task A_silent_server_is_given_up()
    {
        using var silent = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        using var client = new RxClient(
            (IPEndPoint)silent.Client.LocalEndPoint!,
            service: 1,
            ticket: null,
            TimeProvider.System
        )
        {
            DeadTime = TimeSpan.FromMilliseconds(500),
        };
        var fault = await Assert.ThrowsAsync<RxException>(() => client.CallAsync([1], CancellationToken.None));
        Assert.Equal("it does not answer", fault.Message);
    }

    private static byte[] ReplyTo(byte[] request) =>
        [.. Enumerable.Range(0, 20_000).Select(index => (byte)(index * request[3]))];

    private static void Exchange(ClientConnection client, Queue<byte[]> sent, Bench bench, Random random)
    {
        var arriving = bench.Pass(TimeSpan.FromMilliseconds(100));
        if (sent.Count == 0)
        {
            client.Retransmit();
        }

        while (sent.TryDequeue(out var datagram))
        {
            arriving.AddRange(random.Next(3) == 0 ? [] : bench.Deliver(datagram));
        }

        foreach (var packet in arriving.Where(_ => random.Next(3) > 0).OrderBy(_ => random.Next()))
        {
            client.Receive(packet.Bytes());
        }
    }
}
