using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Packets;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx.Tests;

public sealed class CallTests
{
    private static readonly byte[] Large = [.. Enumerable.Range(0, 300_000).Select(n => (byte)(n % 251))];

    private readonly Bench _bench = new();

    [Fact]
    public void Nothing_is_carried_out_or_sent_in_bulk_until_the_address_has_shown_that_it_receives()
    {
        var client = new Client(_bench);
        var ping = Assert.Single(client.Send(client.Data(1, [1])));
        Assert.True(ping.Bytes().Length < 70);
        Assert.Empty(client.Send(client.Acknowledge(1, 1, ping.Header.Serial + 1, reason: AckReason.PingResponse)));
        Assert.Empty(_bench.Pass(TimeSpan.FromSeconds(5)));
        Assert.Empty(_bench.Calls);
        Assert.Equal([1], client.Open(Assert.Single(client.Send(client.Proof(ping)))));
    }

    [Fact]
    public async Task A_repeated_request_is_carried_out_once_and_a_busy_channel_says_so()
    {
        var (client, pending) = (new Client(_bench), new TaskCompletionSource<Outcome>());
        _bench.Answer = _ => new(pending.Task);
        Assert.Empty(client.Begin(1));
        Assert.Equal(PacketType.Ack, Assert.Single(client.Send(client.Data(1, [1]))).Header.Type);
        Assert.Equal(PacketType.Busy, Assert.Single(client.Send(client.Data(2, [2]))).Header.Type);
        Assert.Equal(
            (byte)AckReason.PingResponse,
            Assert.Single(client.Send(client.Acknowledge(1, 1, 0, reason: AckReason.Ping))).Body[16]
        );

        pending.SetResult(new Bench.Bytes([9]));
        await Wait.Until(() => Assert.Equal([9], client.Open(Assert.Single(_bench.Take()))));
        Assert.Equal([9], client.Open(Assert.Single(client.Send(client.Data(1, [1])))));
        client.Send(client.Acknowledge(1, 2, 0));
        client.Send(client.Plain(PacketType.Abort, 0, 0, 0, 0, 1));
        Assert.Empty(client.Send(client.Data(1, [1])));
        Assert.Single(_bench.Calls);
    }

    [Fact]
    public void Four_channels_are_independent_and_an_abort_is_repeated_not_redone()
    {
        var client = new Client(_bench);
        _bench.Answer = request => new(Outcome.Abort(request[0]));
        client.Begin(7);
        for (var channel = 1u; channel < 4; channel++)
        {
            Assert.True(
                client.Send(client.Data(1, [(byte)channel], channel: channel))
                    is [{ Header.Type: PacketType.Abort } abort]
                    && (abort.Header.Channel, abort.Code) == (channel, channel)
            );
        }

        Assert.Equal(7, Assert.Single(client.Send(client.Data(1, [7]))).Code);
        Assert.Equal(4, _bench.Calls.Count);
    }

    [Fact]
    public void A_request_is_put_together_from_packets_in_any_order_and_from_jumbograms()
    {
        var client = new Client(_bench, new TestTicket());
        client.Begin();
        var parts = Large[..(5 * Header.JumboDataSize)].Chunk(Header.JumboDataSize).ToArray();
        var (first, second) = (
            client.Data(2, parts[0], 1, PacketFlags.JumboOrSlowStart),
            client.Data(2, parts[1], 2, PacketFlags.None)
        );
        var jumbogram = first with
        {
            Body =
            [
                .. first.Body,
                (byte)second.Header.Flags,
                0,
                (byte)(second.Header.Checksum >> 8),
                (byte)second.Header.Checksum,
                .. second.Body,
            ],
        };

        foreach (
            var packet in new[]
            {
                client.Data(2, parts[4], 5),
                client.Data(2, parts[2], 3, PacketFlags.None),
                jumbogram,
                client.Data(2, parts[2], 3, PacketFlags.None),
                client.Data(2, parts[3], 4, PacketFlags.None),
            }
        )
        {
            client.Send(packet);
        }

        Assert.Equal(parts.SelectMany(part => part), _bench.Calls[1].Request);
    }

    [Theory]
    [InlineData(RxkadLevel.Clear, 0)]
    [InlineData(RxkadLevel.Auth, 10)]
    [InlineData(RxkadLevel.Crypt, 30)]
    public void A_long_reply_keeps_to_the_window_and_arrives_whole_despite_loss(RxkadLevel level, int lossPercent)
    {
        var (client, random, received) = (
            new Client(_bench, new TestTicket(), level),
            new Random(1),
            new SortedDictionary<uint, byte[]>()
        );
        _bench.Answer = _ => new(new Bench.Bytes(Large));
        var (flying, first, last, sent) = (new Queue<Packet>(client.Begin()), 1u, uint.MaxValue, 0);
        for (var step = 0; first <= last; step++)
        {
            Assert.True(step < 100_000);
            if (!flying.TryDequeue(out var packet))
            {
                _bench.Pass(TimeSpan.FromMilliseconds(20)).ForEach(flying.Enqueue);
                continue;
            }

            Assert.True(packet.Header.Seq < first + 16 && packet.Bytes().Length <= Header.UsualPacketSize);
            sent++;
            if (random.Next(100) < lossPercent || packet.Header.Type != PacketType.Data)
            {
                continue;
            }

            (received[packet.Header.Seq], last) = (
                client.Open(packet),
                packet.Header.Has(PacketFlags.Last) ? packet.Header.Seq : last
            );
            while (received.ContainsKey(first))
            {
                first++;
            }

            byte[] arrived =
            [
                .. Enumerable
                    .Range((int)first, (int)(received.Keys.Last() + 1 - first))
                    .Select(seq => received.ContainsKey((uint)seq) ? (byte)1 : (byte)0),
            ];
            if (packet.Header.Has(PacketFlags.RequestAck) && random.Next(100) >= lossPercent)
            {
                client
                    .Send(client.Acknowledge(1, first, packet.Header.Serial, arrived, window: 16))
                    .ForEach(flying.Enqueue);
            }
        }

        Assert.Equal(Large, received.Values.SelectMany(part => part));
        Assert.InRange(sent, received.Count, received.Count * (100 + (3 * lossPercent)) / 100);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(1_000, true)]
    public void The_wait_before_sending_again_follows_the_measured_round_trip(int milliseconds, bool stillWaits)
    {
        var client = new Client(_bench);
        _bench.Answer = _ => new(new Bench.Bytes(Large));
        var burst = client.Begin();
        _bench.Time.Advance(TimeSpan.FromMilliseconds(milliseconds));
        client.Send(client.Acknowledge(1, burst[^1].Header.Seq + 1, burst[^1].Header.Serial));
        Assert.Equal(stillWaits, _bench.Pass(TimeSpan.FromMilliseconds(200)).Count == 0);
    }

    [Fact]
    public void Dead_calls_and_idle_connections_are_forgotten()
    {
        _bench.Answer = _ => new(new Bench.Bytes(Large));
        new Client(_bench).Begin();
        Assert.Equal(Large.Length, _bench.Engine.Anonymous.Bytes);
        _bench.Pass(TimeSpan.FromSeconds(61));
        Assert.Equal((0, 1), (_bench.Engine.Anonymous.Bytes, _bench.Engine.ConnectionCount));
        _bench.Pass(TimeSpan.FromMinutes(10));
        Assert.Equal(0, _bench.Engine.ConnectionCount);
    }

    [Fact]
    public void A_flood_of_strangers_is_bounded_and_keeps_nobody_out()
    {
        var known = new Client(_bench, new TestTicket());
        known.Begin();
        for (var n = 1u; n <= 20_000; n++)
        {
            var stranger = new Client(_bench, cid: 4 * n, address: n < 10_000 ? 2 : n);
            stranger.Send(stranger.Data(1, new byte[1_400]));
            Assert.True(
                _bench.Engine.ConnectionCount
                    <= 1
                        + (
                            n < 10_000
                                ? RxLimits.Default.Unproven.ConnectionsPerPeer
                                : RxLimits.Default.Unproven.Connections
                        )
            );
        }

        Assert.InRange(_bench.Engine.Unproven.Bytes, 1, RxLimits.Default.Unproven.Bytes);
        Assert.Equal([5], known.Open(Assert.Single(known.Send(known.Data(2, [5])))));
        Assert.Single(new Client(_bench, new TestTicket(), cid: 0x200).Begin(6));
        Assert.Empty(_bench.Log.Lines);
    }

    [Fact]
    public void An_anonymous_request_beyond_its_limit_is_aborted_and_freed()
    {
        var client = new Client(_bench);
        client.Begin();
        var abort = Enumerable
            .Range(1, 2_000)
            .SelectMany(seq => client.Send(client.Data(2, new byte[1_400], (uint)seq, PacketFlags.None)))
            .First(packet => packet.Header.Type == PacketType.Abort);
        Assert.Equal((RxCode.MessageSize, 0, 1), (abort.Code, _bench.Engine.Anonymous.Bytes, _bench.Calls.Count));
    }

    [Fact]
    public void The_version_is_told_and_packets_from_servers_are_never_answered()
    {
        var question = new Client(_bench).Plain(PacketType.Version, 0);
        Assert.StartsWith(
            "PtsLdap test\0",
            System.Text.Encoding.ASCII.GetString(Assert.Single(_bench.Deliver(question.Bytes())).Body)
        );
        Assert.Empty(
            _bench.Deliver((question with { Header = question.Header with { Flags = PacketFlags.None } }).Bytes())
        );
        Assert.Equal(1, _bench.Engine.Dropped);
    }
}
