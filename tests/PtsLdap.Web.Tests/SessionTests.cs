using System.Net;
using PtsLdap.Features.Tokens;

namespace PtsLdap.Web.Tests;

public sealed class SessionTests
{
    [Fact]
    public async Task A_session_from_a_token_ends_by_signing_out_or_in_by_its_lifetime_and_with_the_token()
    {
        var clock = new ShiftedClock();
        await using var server = await TestServer.StartAsync(time: clock);
        await server.Store.DoAsync("user ana");
        var token = server.TokenOf("ana");
        Action<ConsoleClient>[] endings =
        [
            console => console.Post("/signout"),
            console => console.Post("/signin/token", $"token={token}"),
            _ => clock.Advance(TimeSpan.FromHours(11)),
            _ => server.Run($"token revoke {TokenStore.IdOf(token)}").Ok(),
        ];

        Assert.All(endings, end =>
        {
            var console = new ConsoleClient(server, token);
            var copied = console.Cookie;
            Assert.Equal(HttpStatusCode.OK, Http.Send($"GET {server.Url}/me", null, copied).Status);
            end(console);
            Assert.Equal(HttpStatusCode.Found, Http.Send($"GET {server.Url}/me", null, copied).Status);
        });
    }

    [Fact]
    public async Task After_an_ended_session_a_link_leads_back_to_the_page()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana; group ana:team");
        var console = ConsoleClient.Of(server, "ana");
        var proof = console.NewProof();
        server.Run($"token revoke {TokenStore.IdOf(server.TokenOf("ana"))}").Ok();

        var signIn = console.Post("/groups/-206/add", "member=ana", proof).Headers["Location"];

        Assert.Contains("so nothing was changed", console.Get(signIn).Body);
        var link = new Uri(server.Run("token create ana --link").Ok().TrimEnd());
        Assert.Equal("/groups/-206", console.Get(link.PathAndQuery).Headers["Location"]);
    }
}
