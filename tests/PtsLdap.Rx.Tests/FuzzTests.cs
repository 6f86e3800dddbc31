using System.Formats.Asn1;
using PtsLdap.Rx.Connections;
using PtsLdap.Rx.Kerberos;
using PtsLdap.Rx.Packets;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx.Tests;

public sealed class FuzzTests
{
    [Fact]
    public void Mutated_conversations_cause_no_fault_and_hold_bounded_memory()
    {
        var small = new Quota(40, 10, 400_000, 100_000, 20_000, TimeSpan.FromSeconds(30));
        var (bench, random) = (new Bench(limits: new RxLimits(small, small, small)), new Random(1));
        bench.Answer = request => new(new Bench.Bytes(new byte[request.Length * 20]));
        for (var round = 0u; round < 3_000; round++)
        {
            var client = new Client(
                bench,
                round % 4 == 0 ? null : new TestTicket(),
                (RxkadLevel)(round % 3),
                cid: 4 * round,
                address: round % 7
            );
            var heard =
                Send(client.Data(1, new byte[200])) is [var asked, ..] && asked.Body.Length >= 8
                    ? Send(client.Proof(asked))
                    : [];
            for (var step = 0; step < 20; step++)
            {
                var (call, serial) = ((uint)random.Next(1, 3), heard.LastOrDefault()?.Header.Serial ?? 0);
                heard.AddRange(
                    Send(
                        random.Next(8) switch
                        {
                            < 4 => client.Data(
                                call,
                                new byte[random.Next(1_400)],
                                (uint)random.Next(1, 5),
                                (PacketFlags)(random.Next(64) & 0x26)
                            ),
                            < 7 => client.Acknowledge(
                                call,
                                (uint)random.Next(6),
                                serial,
                                [.. Enumerable.Range(0, random.Next(9)).Select(_ => (byte)random.Next(2))],
                                (AckReason)random.Next(10),
                                (uint)random.Next(300)
                            ),
                            _ => client.Plain((PacketType)random.Next(15), call - 1, 0, 0, 0, 0),
                        }
                    )
                );
            }

            bench.Pass(TimeSpan.FromMilliseconds(random.Next(500)));
            Assert.InRange(bench.Engine.ConnectionCount, 0, 3 * small.Connections);
            Assert.All([bench.Engine.Unproven, bench.Engine.Anonymous, bench.Engine.Authenticated], pool =>
                Assert.InRange(pool.Bytes, 0, small.Bytes + (small.Connections * Header.UsualPacketSize))
            );

            List<Packet> Send(Packet packet) =>
                bench.Deliver(
                    random.Next(4) == 0
                        ? random.Mutate(packet.Bytes(), () => random.Next(Header.Size + 70))
                        : packet.Bytes(),
                    round % 7
                );
        }

        Assert.DoesNotContain("unexpectedly", bench.Log.ToString());
        Assert.True(bench.Calls.Count > 1_000 && bench.Engine.Dropped > 1_000);
        bench.Pass(TimeSpan.FromMinutes(1));
        Assert.Equal(
            (0, 0, 0, 0),
            (
                bench.Engine.ConnectionCount,
                bench.Engine.Unproven.Bytes,
                bench.Engine.Anonymous.Bytes,
                bench.Engine.Authenticated.Bytes
            )
        );
    }

    [Fact]
    public void Mutated_tickets_are_read_or_refused_inside_and_outside_the_encryption()
    {
        var (random, ticket, refused) = (new Random(2), new TestTicket("ana/admin"), 0);
        var (whole, plain, keys) = (
            ticket.Whole(),
            ticket.Plain(),
            new[] { new ServiceKey(3, EncryptionType.Rc4, TestTicket.Key) }
        );
        for (var round = 0; round < 20_000; round++)
        {
            try
            {
                var read =
                    round % 2 == 0
                        ? TicketReader.Open(TicketKind.Whole, random.Mutate(whole), keys)
                        : TicketReader.ReadDecrypted(random.Mutate(plain));
                Assert.True(round % 2 == 1 || read.Client is ["ana", "admin"]);
                read.CheckTimes(TestTicket.Now);
                Principal.Of(read.Client, read.Realm, allowDotted: false);
            }
            catch (Exception fault) when (fault is RxkadException || (fault is AsnContentException && round % 2 == 1))
            {
                refused++;
            }
        }

        Assert.InRange(refused, 10_000, 19_990);
    }
}
