using PtsLdap.Monitoring.Mail;
using PtsLdap.Storage;

namespace PtsLdap.Web.Tests;

public sealed class MailTests
{
    [Fact]
    public async Task A_held_plan_is_told_once_the_mail_server_is_back_and_so_is_its_end()
    {
        using var mailbox = new Mailbox();
        var clock = new ShiftedClock();
        await using var site = await Federation.StartAsync(settings => settings.Mail = mailbox.Settings, clock);

        site.HoldAPlan();
        await Wait.Until(() => Assert.Contains("FAIL  mail: ", site.Server.Run("doctor").Output));
        site.Server.Run("ready").Ok();
        await mailbox.StartAsync();
        await Wait.Until(() => Assert.NotEmpty(mailbox.All));
        site.Server.Run("sync approve").Ok();
        await Wait.Until(() =>
        {
            clock.Advance(TimeSpan.FromSeconds(2));
            Assert.Equal(2, mailbox.All.Count);
        });

        Assert.StartsWith(
            "To: ops@example.com\nSubject: PtsLdap example.com needs attention: a held plan of publishing\n",
            mailbox.All[0]
        );
        Assert.Matches("ptsldap sync approve [0-9a-f]{12}", mailbox.All[0]);
        Assert.Contains("this is over: a held plan of publishing\n", mailbox.All[1]);
    }

    [Fact]
    public async Task Of_two_nodes_one_sends_and_its_successor_repeats_nothing()
    {
        using var mailbox = await new Mailbox().StartAsync();
        using var postgres = new Postgres();
        var store = new StoreSettings
        {
            Provider = StoreProvider.PostgreSql,
            ConnectionString = postgres.NewDatabase(),
        };
        var first = await StartNodeAsync();
        await using var second = await StartNodeAsync();
        await first.Store.DoAsync("user ana");

        first.Run("token create ana --lifetime 3d").Ok();
        await Wait.Until(() =>
            Assert.Contains("token ends", second.Store.KeyValues.Read("mail-alerts").GetValueOrDefault(0) ?? "")
        );
        await first.DisposeAsync();
        await Wait.Until(() => Assert.Contains("\"Holder\":\"", second.Store.KeyValues.Read("mail-lease")[0]));
        postgres.Crash();
        await Wait.Until(() => Assert.Equal(2, mailbox.All.Count));

        Assert.Matches("The token [0-9a-f]+ of ana ends at", mailbox.All[0]);
        Assert.Contains("needs attention: store on ", mailbox.All[1]);
        Assert.DoesNotContain("token", mailbox.All[1]);

        Task<TestServer> StartNodeAsync() =>
            TestServer.StartAsync(settings => (settings.Store, settings.Mail) = (store, mailbox.Settings));
    }

    [Fact]
    public async Task An_owner_gets_one_digest_of_her_own_groups_ends_within_a_week()
    {
        using var mailbox = await new Mailbox().StartAsync();
        var clock = new ShiftedClock();
        await using var site = await Federation.StartAsync(settings => settings.Mail = mailbox.Settings, clock);
        await site.Server.Store.DoAsync("user cy; group ana:team; group bo:secret");
        site.Server.Run("pts adduser cy bo:secret -until 2d -localauth").Ok();
        site.Server.Run("pts adduser bo ana:team -until 30d -localauth").Ok();
        site.Server.Run("pts adduser cy ana:team -until 6d -localauth").Ok();

        clock.Advance(TimeSpan.FromMinutes(1));
        await Wait.Until(() => Assert.Equal(1, WarningsOfBo()));
        clock.Advance(TimeSpan.FromHours(25));
        await Wait.Until(() => Assert.Equal(2, WarningsOfBo()));

        var digest = Assert.Single(mailbox.All);
        Assert.StartsWith("To: roe@example.com\n", digest);
        Assert.EndsWith(
            "cy leaves ana:team",
            Assert.Single(digest.Split('\n'), line => line.Contains("leaves")).TrimEnd()
        );

        int WarningsOfBo() =>
            site.Server.Log.Lines.Count(line => line.StartsWith("bo gets no digest", StringComparison.Ordinal));
    }

    [Fact]
    public void A_name_makes_no_line_and_no_header_of_its_own()
    {
        var address = MailSettings.AddressOf("a@example.com")!;

        using var message = new Letter("a@example.com", "x\r\nBcc: b@example.com", ["y\nOver: all"]).ToMessage(
            address,
            address,
            default
        );

        Assert.Empty(message.Bcc);
        Assert.Equal("y\uFFFDOver: all", message.TextBody!.TrimEnd());
        Assert.Null(MailSettings.AddressOf("a@example.com, b@example.com"));
    }
}
