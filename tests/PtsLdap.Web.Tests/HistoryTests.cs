namespace PtsLdap.Web.Tests;

/// <summary>History and explanations go by id, and so does the auditors' group.</summary>
public sealed class HistoryTests
{
    [Fact]
    public async Task A_hand_over_shows_for_the_old_owner_and_the_old_name_and_a_deleted_group_shows_its_members()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync(
            "user ana; user bo; user root; add system:administrators root; group ana:lab; chown ana:lab bo; add bo:lab root"
        );
        await server.Store.DoAsync("delete bo:lab");
        var console = ConsoleClient.Of(server, "root");

        Assert.All(["ana", "ana:lab"], name =>
            Assert.Contains("OwnerChanged", server.Run($"audit --entry {name}").Ok())
        );
        Assert.Contains("GroupDeleted", server.Run("audit --entry ana:lab").Ok());
        Assert.Contains(">OwnerChanged<", console.Get("/users/1").Body);
        var links = ConsoleClient
            .TargetsIn(console.Get("/audit?entry=ana:lab&kind=GroupDeleted,Renamed").Body)
            .ToList();
        Assert.Contains(
            "<bdi>root</bdi>",
            console
                .Get(links.Single(link => link.StartsWith("/audit/past", StringComparison.Ordinal)))
                .Body.Split("id=\"then\"")[1]
        );
        Assert.Equal(
            2,
            console
                .Get(links.Single(link => link.StartsWith("/audit.csv", StringComparison.Ordinal)))
                .Body.Trim()
                .Split('\n')
                .Length
        );
        Assert.All(links.Where(link => link.Contains("kind=", StringComparison.Ordinal)), link =>
            Assert.Contains("entry=ana", link)
        );
    }

    [Fact]
    public async Task Why_remembers_an_end_after_a_hand_over_and_gives_no_false_reason()
    {
        var clock = new ShiftedClock();
        await using var site = await Federation.StartAsync(time: clock);
        var server = site.Server;
        site.Slapd.Edit(site.Slapd.Group("cn=Other,ou=people,dc=example,dc=com", "cn=ana,ou=people,dc=example,dc=com"));
        await server.Store.DoAsync("group root:lab; group secret; flags secret S----; group outer; add outer secret");
        server.Run("pts adduser ana root:lab -until 1min -localauth").Ok();
        clock.Advance(TimeSpan.FromMinutes(2));
        await server.Store.DoAsync("chown root:lab bo");
        site.Slapd.Delete("cn=bo,ou=people,dc=example,dc=com").Ok();
        server.Run("sync run").Ok();

        Assert.Contains("ana in bo:lab expired", server.Run("why ana bo:lab").Output);
        Assert.Contains("has departed", server.Run("why bo ldap:staff").Output);
        Assert.Contains("no membership leads to it", server.Run("why bo ldap:other").Output);
        Assert.Contains("privacy flags hide", server.Run("why ana outer", "ana").Output);
    }

    [Fact]
    public async Task The_name_of_the_auditors_cannot_be_taken_over()
    {
        await using var server = await TestServer.StartAsync(settings => settings.Cell.Auditors = "ana:audit");
        await server.Store.DoAsync("user ana; user bo; group ana:audit; add ana:audit bo");
        await Wait.Until(() => Assert.NotNull(server.Store.Reader.Policy.AuditorsId));

        await server.Store.DoAsync("chown ana:audit bo; group ana:audit; add ana:audit ana");

        Assert.Equal((0, 1), (server.Run("audit", "bo").Exit, server.Run("audit", "ana").Exit));
        Assert.Equal(
            new EntryId(-206),
            Features
                .Audit.AuditorsTie.WithStoredId(
                    server.Store.Reader.Policy with
                    {
                        AuditorsId = null,
                    },
                    server.Store.Database
                )
                .AuditorsId
        );
    }
}
