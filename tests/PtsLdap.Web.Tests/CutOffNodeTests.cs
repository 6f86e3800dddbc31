using System.Net;
using PtsLdap.Afs.Service;
using PtsLdap.Storage;

namespace PtsLdap.Web.Tests;

public sealed class CutOffNodeTests
{
    [Fact]
    public async Task A_removal_reaches_the_audit_log_though_the_store_fails_at_once()
    {
        using var postgres = new Postgres();
        using var relay = new Relay(postgres.Port);
        await using var server = await TestServer.StartAsync(settings =>
            settings.Store = StoreAt($"{postgres.NewDatabase()};Port={relay.Port}")
        );

        await server.Store.DoAsync("user ana; group staff; add staff ana; remove staff ana");
        relay.IsCut = true;

        await Wait.Until(() => Assert.Equal(server.Store.Current.Version, server.Store.Subscriptions.Audited));
    }

    [Fact]
    public async Task A_node_that_is_cut_off_stops_serving_a_revoked_right_after_MaxStaleness()
    {
        using var postgres = new Postgres();
        using var relay = new Relay(postgres.Port);
        var direct = postgres.NewDatabase();
        var clock = new ShiftedClock();
        await using var other = await TestServer.StartAsync(settings => settings.Store = StoreAt(direct));
        await using var cutOff = await TestServer.StartAsync(
            settings => settings.Store = StoreAt($"{direct};Port={relay.Port}"),
            clock
        );
        await other.Store.DoAsync("user ana; group staff; add staff ana");
        Assert.Contains("ana", cutOff.Api("GET /groups/-206/members").Body);

        relay.IsHolding = true;
        await other.Store.DoAsync("remove staff ana");
        await Wait.Until(() => Assert.True(cutOff.Store.IsAway));
        Assert.Equal(0, await cutOff.CallRxAsync("ana", Opcode.GetCPS, 1));

        clock.Advance(new StoreSettings().MaxStaleness);
        Assert.Equal((int)RefusalCode.Unavailable, await cutOff.CallRxAsync("ana", Opcode.GetCPS, 1));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, cutOff.Api("GET /groups/-206/members").Status);
        Assert.Contains("longer than Store.MaxStaleness", Http.Send($"GET {cutOff.Url}/readyz").Body);

        relay.IsHolding = false;
        await Wait.Until(() => Assert.Equal(HttpStatusCode.OK, cutOff.Api("GET /groups/-206/members").Status));
        Assert.DoesNotContain("ana", cutOff.Api("GET /groups/-206/members").Body);
    }

    private static StoreSettings StoreAt(string connectionString) =>
        new() { Provider = StoreProvider.PostgreSql, ConnectionString = connectionString };
}
