using System.Net;
using System.Text.Json;

namespace PtsLdap.Web.Tests;

public sealed class SetMembersTests
{
    private const string Put = "PUT /groups/-206/members";
    private const string Cell = "user ana; user bo; user cy; group ana:team; add ana:team ana; until ana:team bo 9";

    [Fact]
    public async Task A_dry_run_changes_nothing_and_a_repeated_call_no_more()
    {
        await using var server = await StartAsync();
        const string Body = """{ "names": ["BO", "cy@example.com", "cy"] }""";
        var version = server.Store.Current.Version;
        Assert.Equal("+cy -ana", ChangesIn(server.Api($"{Put}?dryRun=true", Body, "ana")));
        Assert.Equal(version, server.Store.Current.Version);

        Assert.Equal("+cy -ana", ChangesIn(server.Api(Put, Body, "ana")));
        Assert.Equal("", ChangesIn(server.Api(Put, Body, "ana")));
        Assert.Equal(version + 2, server.Store.Current.Version);
        Assert.Equal(Cells.Day("9"), server.Store.CellNow.Ends.Find(new EntryId(-206), new EntryId(2)));
    }

    [Theory]
    [InlineData("ana", "{}", 400)]
    [InlineData("ana", """{ "names": [null] }""", 400)]
    [InlineData("ana", """{ "names": ["cy", "typo"] }""", 404)]
    [InlineData("ana", """{ "ids": [3, 77] }""", 404)]
    [InlineData("ana", """{ "names": ["cy", "anonymous"] }""", 403)]
    [InlineData("bo", """{ "names": ["ana", "bo"] }""", 403)]
    public async Task One_fault_stops_the_whole_call(string user, string body, int status)
    {
        await using var server = await StartAsync();
        var before = server.Store.Current.Cell;
        Assert.Equal(status, (int)server.Api(Put, body, user).Status);
        Assert.Same(before, server.Store.Current.Cell);
    }

    [Fact]
    public async Task Unknown_names_can_be_passed_over_so_that_they_delay_no_removal()
    {
        await using var server = await StartAsync();
        var reply = server.Api(Put, """{ "names": ["ana", "typo"], "skipUnknown": true }""", "ana");
        Assert.Equal(("-bo", "typo"), (ChangesIn(reply), reply.Json.GetProperty("unknown")[0].GetString()));
    }

    [Fact]
    public async Task Of_writers_who_read_the_same_version_only_one_wins_and_may_repeat_its_call()
    {
        await using var server = await StartAsync();
        var ifMatch = $"If-Match: {server.Api("GET /groups/-206/members").Headers["ETag"]}";
        string[] bodies = ["""{ "ids": [1] }""", """{ "ids": [2] }""", """{ "ids": [3] }"""];
        var replies = await Task.WhenAll(bodies.Select(body => Task.Run(() => server.Api(Put, body, "ana", ifMatch))));
        Assert.Equal([200, 412, 412], replies.Select(reply => (int)reply.Status).Order());

        var winner = Array.FindIndex(replies, reply => reply.Status == HttpStatusCode.OK);
        Assert.Equal(replies[winner].Headers["ETag"], server.Api(Put, bodies[winner], "ana", ifMatch).Headers["ETag"]);
        Assert.Equal(412, (int)server.Api($"DELETE /groups/-206/members/{winner + 1}", null, "ana", ifMatch).Status);
        Assert.Equal(400, (int)server.Api(Put, bodies[0], "ana", "If-Match: unquoted").Status);
    }

    [Fact]
    public async Task The_fields_have_a_version_of_their_own_which_tells_nothing_of_the_members()
    {
        await using var server = await StartAsync();
        var ifMatch = $"If-Match: {server.Api("GET /entries/-206").Headers["ETag"]}";
        await server.Store.DoAsync("add ana:team cy");
        Assert.Equal(204, (int)server.Api("PATCH /entries/-206", """{ "flags": "S--A-" }""", "ana", ifMatch).Status);
        Assert.Equal(412, (int)server.Api("DELETE /entries/-206", null, "ana", ifMatch).Status);

        // Someone who may add but not list must not be able to test guesses at the members.
        await server.Store.DoAsync("user dee");
        Assert.Equal(403, (int)server.Api("PUT /groups/-206/members/4", null, "dee", "If-Match: \"x\"").Status);
    }

    [Fact]
    public async Task A_list_may_be_far_larger_than_other_bodies_but_only_from_a_caller_who_has_signed_in()
    {
        await using var server = await StartAsync();
        await server.Store.DoAsync("group all");
        await server.Store.FillAsync("all", 10_000);
        var body = JsonSerializer.Serialize(new { names = Enumerable.Range(0, 10_000).Select(n => $"u{n}") });
        Assert.True(body.Length > WebServer.MaxRequestBytes);
        Assert.Equal(10_000, server.Api(Put, body, "ana").Json.GetProperty("added").GetArrayLength());
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, server.Api(Put, body).Status);
    }

    private static async Task<TestServer> StartAsync()
    {
        var server = await TestServer.StartAsync();
        await server.Store.DoAsync(Cell);
        server.TokenOf("ana");
        return server;
    }

    private static string ChangesIn(Reply reply) =>
        string.Join(
            ' ',
            [.. Names(reply, "added").Select(name => $"+{name}"), .. Names(reply, "removed").Select(name => $"-{name}")]
        );

    private static IEnumerable<string?> Names(Reply reply, string list) =>
        reply.Json.GetProperty(list).EnumerateArray().Select(namedId => namedId.GetProperty("name").GetString());
}
