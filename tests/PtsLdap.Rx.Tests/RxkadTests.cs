using PtsLdap.Rx.Kerberos;
using PtsLdap.Rx.Packets;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx.Tests;

public sealed class RxkadTests
{
    private readonly Bench _bench = new();

    public static TheoryData<RxkadLevel> Levels => [.. Enum.GetValues<RxkadLevel>()];

    [Theory]
    [InlineData(TicketKind.Whole, 0)]
    [InlineData(TicketKind.EncryptedPartOnly, 0)]
    [InlineData(TicketKind.Whole, 11_790)]
    public void A_good_ticket_of_either_form_and_any_allowed_size_gets_in(int kind, int padding)
    {
        var client = new Client(_bench, new TestTicket("ana/admin", Padding: padding), RxkadLevel.Crypt);
        var proof = client.Proof(Assert.Single(client.Send(client.Data(1, "secret"u8.ToArray()))), kind: kind);
        var reply = Assert.Single(client.Send(proof));
        Assert.Equal(
            ("secret"u8.ToArray(), "ana.admin"),
            (client.Open(reply), Assert.Single(_bench.Calls).Caller),
            (a, b) => a.Item1.SequenceEqual(b.Item1) && a.Item2 == b.Item2
        );
        Assert.True(reply.Body.AsSpan().IndexOf("secret"u8) < 0);
        Assert.InRange(
            proof.Body.Length - RxkadResponse.TicketOffset,
            padding == 0 ? 0 : RxkadServer.MaxTicketSize - 60,
            RxkadServer.MaxTicketSize
        );
    }

    [Theory]
    [InlineData("expired", (int)RxkadCode.Expired, "expired")]
    [InlineData("early", (int)RxkadCode.NoAuth, "not valid yet")]
    [InlineData("backwards", (int)RxkadCode.BadTicket, "ends before it starts")]
    [InlineData("wrong key", (int)RxkadCode.BadTicket, "does not open")]
    [InlineData("unknown version", (int)RxkadCode.UnknownKey, "version 9")]
    [InlineData("single DES", (int)RxkadCode.UnknownKey, "new AES key")]
    [InlineData("dotted", (int)RxkadCode.BadTicket, "AllowDottedPrincipals")]
    [InlineData("too long", (int)RxkadCode.TicketLength, "12000")]
    public void A_bad_ticket_gets_nothing_and_one_line_in_the_log(string flaw, int code, string logged)
    {
        var ticket = flaw switch
        {
            "expired" => new TestTicket { Start = TestTicket.Now.AddHours(-1), End = TestTicket.Now },
            "early" => new TestTicket { Start = TestTicket.Now.AddHours(1) },
            "backwards" => new TestTicket { Start = TestTicket.Now.AddMinutes(2), End = TestTicket.Now.AddMinutes(1) },
            "wrong key" => new TestTicket { SealedWith = new byte[16] },
            "unknown version" => new TestTicket(KeyVersion: 9),
            "single DES" => new TestTicket { Type = EncryptionType.DesCrc },
            "dotted" => new TestTicket("ana.admin"),
            _ => new TestTicket(Padding: 12_000),
        };
        for (var attempt = 0; attempt < 5; attempt++)
        {
            AssertRefused(code, new Client(_bench, ticket).Begin(1));
        }

        Assert.Contains(logged, Assert.Single(_bench.Log.Lines));
    }

    [Fact]
    public void A_level_below_the_lowest_allowed_gets_nothing()
    {
        var strict = new Bench(RxkadLevel.Crypt);
        Assert.Equal(
            (int)RxkadCode.LevelFail,
            Assert.Single(new Client(strict, new TestTicket(), RxkadLevel.Auth).Begin(1)).Code
        );
        Assert.Empty(strict.Calls);
    }

    [Fact]
    public void Expiry_is_checked_on_every_call()
    {
        var client = new Client(_bench, new TestTicket { End = TestTicket.Now.AddMinutes(1) });
        client.Begin(1);
        _bench.Calls.Clear();
        _bench.Pass(TimeSpan.FromMinutes(1));
        AssertRefused((int)RxkadCode.Expired, client.Send(client.Data(2, [2])));
    }

    [Fact]
    public void A_replayed_response_gets_nothing_on_its_own_connection_or_another()
    {
        var (client, other) = (new Client(_bench, new TestTicket()), new Client(_bench, new TestTicket(), cid: 0x200));
        var request = client.Data(1, [1]);
        var response = client.Proof(Assert.Single(client.Send(request)));
        client.Send(response);
        _bench.Calls.Clear();
        _bench.Pass(TimeSpan.FromMinutes(11));

        client.Send(request);
        AssertRefused((int)RxkadCode.OutOfSequence, client.Send(response));
        other.Send(other.Data(1, [1]));
        AssertRefused(
            (int)RxkadCode.SealedInconsistent,
            other.Send(other.Plain(PacketType.Response, 0, response.Body))
        );
    }

    [Fact]
    public void An_old_request_is_not_carried_out_on_the_strength_of_a_later_handshake()
    {
        var client = new Client(_bench, new TestTicket());
        var challenge = Assert.Single(client.Send(client.Data(4, [4])));
        client.Send(client.Data(5, [5]));
        client.Send(client.Proof(challenge, callInHand: 5));
        Assert.Equal([5], Assert.Single(_bench.Calls).Request);
    }

    [Fact]
    public void A_response_with_any_byte_changed_gets_nothing()
    {
        var client = new Client(_bench, new TestTicket());
        for (var at = 0; at < RxkadResponse.TicketOffset + new TestTicket().EncryptedPart().Length; at++)
        {
            var response = client.Proof(
                Assert.Single(client.Send(client.Data(1, [1]))),
                kind: TicketKind.EncryptedPartOnly
            );
            response.Body[at] ^= 0x41;
            Assert.Equal(PacketType.Abort, Assert.Single(client.Send(response)).Header.Type);
        }

        Assert.Empty(_bench.Calls);
    }

    [Theory]
    [MemberData(nameof(Levels))]
    public void A_packet_changed_in_what_its_level_protects_gets_nothing_and_spoils_nothing(RxkadLevel level)
    {
        var client = new Client(_bench, new TestTicket(), level);
        client.Begin(1);
        var good = client.Data(2, [2, 2, 2, 2]);
        List<Packet> changed =
        [
            good with
            {
                Header = good.Header with { Call = 3 },
            },
            good with
            {
                Header = good.Header with { Seq = 2 },
            },
            good with
            {
                Header = good.Header with { Cid = good.Header.Cid + 1 },
            },
            good with
            {
                Header = good.Header with { Checksum = 0 },
            },
            .. Enumerable
                .Range(0, level == RxkadLevel.Clear ? 0 : Fcrypt.BlockSize)
                .Select(at => good with { Body = [.. good.Body.Select((part, i) => (byte)(i == at ? ~part : part))] }),
        ];
        Assert.All(changed, packet => Assert.Empty(client.Send(packet)));
        Assert.Equal(changed.Count, _bench.Engine.Dropped);
        Assert.Equal([2, 2, 2, 2], client.Open(Assert.Single(client.Send(good))));
    }

    [Theory]
    [InlineData("ana@R", false, "ana")]
    [InlineData("ana/admin@R", false, "ana.admin")]
    [InlineData("ana.admin@R", false, null)]
    [InlineData("ana.admin@R", true, "ana.admin")]
    [InlineData("host/afs1.example.com@R", false, "rcmd.afs1")]
    [InlineData("host/afs1@R", false, null)]
    [InlineData("a/b/c@R", false, null)]
    [InlineData("ana/@R", false, null)]
    [InlineData("afs@", false, null)]
    [InlineData("ana\\@other@R", false, null)]
    public void Principals_map_as_in_OpenAFS(string principal, bool allowDotted, string? name) =>
        Assert.Equal(name, Principal.TryParse(principal, allowDotted)?.Name);

    private void AssertRefused(int code, List<Packet> answer)
    {
        Assert.True(answer is [{ Header: { Type: PacketType.Abort, Call: 0 } }]);
        Assert.Equal(code, answer[0].Code);
        Assert.Empty(_bench.Calls);
    }
}
