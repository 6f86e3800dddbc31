using System.Text.RegularExpressions;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Web.Tests;

public sealed class PrivacyTests
{
    /// <summary>
    /// The group "hidden" may not be examined; "closed" may, but its members may not be listed. Names and ids are never secret
    /// in AFS, since they stand on ACLs, so the secrets here are who is in what, who owns what, and the facts of the hidden group.
    /// </summary>
    [Theory]
    [InlineData(null)]
    [InlineData("bo")]
    [InlineData("root --group elsewhere")]
    public async Task No_route_shows_an_outsider_what_the_flags_forbid(string? outsider)
    {
        await using var site = await Federation.StartAsync();
        var server = site.Server;
        await server.Store.DoAsync(
            "user secretowner; user secretmember; user secretformer; group hidden secretowner; group closed ana; group secretchild hidden; group secretparent; flags secretchild s----; flags secretparent s----; "
                + "flags hidden -----; flags closed S----; flags secretowner -----; flags secretmember -----; flags secretformer -----; add secretparent closed; "
                + "until hidden secretmember 9; until closed secretmember 9; add closed secretformer; remove closed secretformer"
        );
        await server.Store.ExecuteAsync(
            new SetFields(server.Store.Current.Cell.Get("hidden").Id, GroupQuota: 77_177),
            Cells.Root
        );
        await server.Store.DoAsync("describe hidden secretpurpose; group elsewhere");
        var token = outsider is null ? null : server.Run($"token create {outsider}").Ok().TrimEnd();
        var before = server.Store.Current.Cell;
        foreach (var name in (string[])["hidden", "closed", "ana"])
        {
            var answers = EveryRoute.Ask(server, token, before.Get(name));
            Assert.InRange(answers.Count, 100, 200);
            Assert.All(answers.Where(answer => !answer.Request.Contains("openapi.json")), answer =>
            {
                var body = answer.Reply.Body;
                Assert.True((int)answer.Reply.Status < 500 && !Regex.IsMatch(body, "secret[a-z]|77,?177"), $"{answer}");
                Assert.False(
                    name == "hidden" && Regex.IsMatch(body, "\"membership\"|<h2>Members|cn=hidden"),
                    $"{answer}"
                );
                Assert.False(token is null && Regex.IsMatch(body, "Ana Roe|roe@"), $"{answer}");
            });
        }

        Assert.Equal(before.Dump(), server.Store.Current.Cell.Dump());
        Assert.DoesNotMatch("hidden|closed|secret|\\bana\\b", Http.Send($"GET {server.Url}/metrics").Body);

        // The same questions do find the secrets for someone who may know them.
        Assert.Contains(
            "secretmember",
            Http.Send(
                $"GET {server.Url}/groups/{before.Get("closed").Id}",
                null,
                $"Authorization: Bearer {server.TokenOf("ana")}"
            ).Body
        );
    }

    [Theory]
    [InlineData("bo")]
    [InlineData("root --read-only")]
    public async Task No_route_lets_an_auditor_or_a_read_only_token_change_anything(string reader)
    {
        await using var site = await Federation.StartAsync(settings => settings.Cell.Auditors = "helpdesk");
        var server = site.Server;
        await server.Store.DoAsync("group helpdesk; add helpdesk bo; group ana:team; add ana:team ana");
        server.TokenOf("ana");
        site.HoldAPlan();
        var token = server.Run($"token create {reader}").Ok().TrimEnd();
        var before = server.Store.Current;

        var answers = ((string[])["ana:team", "ana"])
            .SelectMany(name => EveryRoute.Ask(server, token, before.Cell.Get(name)))
            .ToList();
        Assert.All(answers, answer => Assert.True((int)answer.Reply.Status < 500, $"{answer}"));
        Assert.Contains(answers, answer => answer.Reply.Body.Contains("cn=old900"));
        Assert.All(
            answers.Where(answer => Regex.IsMatch(answer.Request, "^POST .*/(sync|recovery)/(?!follow|adopt)")),
            answer => Assert.True((int)answer.Reply.Status == 403, $"{answer}")
        );
        var events = server.Store.AllRows().Where(row => row.Seq > before.Version).Select(row => row.Event);
        Assert.Empty(events.Except([JournalEvent.ChangeRefused, JournalEvent.SignInFailed]));
    }
}
