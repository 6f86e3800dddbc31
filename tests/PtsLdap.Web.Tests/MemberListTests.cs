using System.Net;
using System.Text.RegularExpressions;

namespace PtsLdap.Web.Tests;

/// <summary>Pasting, sorting, filtering and downloading lists of members.</summary>
public sealed class MemberListTests
{
    [Fact]
    public async Task A_preview_keeps_each_rows_end_and_an_edit_and_warns_before_it_ends_a_permanent_member()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana; user bo; user cy; group ana:team; add ana:team bo");
        var console = ConsoleClient.Of(server, "ana");

        Assert.Contains("is a permanent member now", console.Post("/groups/-206/add", "member=bo&until=90d").Body);
        Assert.Contains("minutes or months", console.Post("/groups/-206/add", "member=cy&until=6m").Body);
        Assert.Contains(
            "name=\"confirmed\" value=\"3/2040-01-31T00:00:00Z\"",
            console.Post("/groups/-206/add", "list=Login,End%0Acy,2040-01-31").Body
        );
        Assert.Contains(
            "as you have edited it",
            console.Post("/groups/-206/add", "list=ana&previewed=0&confirmed=3&step=confirm").Body
        );
        Assert.Contains(
            ">my text</textarea>",
            console.Post("/groups/-206/add", "list=my+text&confirmed=3&step=back").Body
        );
        Assert.Single(server.Store.CellNow.MembersOf(new EntryId(-206)));
        Assert.Empty(server.Store.CellNow.Ends.All);

        console.Post("/groups/-206/add", "confirmed=3/2040-01-31T00:00:00Z");
        Assert.Equal(2040, server.Store.CellNow.Ends.Find(new EntryId(-206), new EntryId(3))?.Year);
    }

    [Fact]
    public async Task A_person_is_found_in_the_directory_however_the_name_is_written_and_by_any_address()
    {
        await using var site = await Federation.StartAsync();
        await site.Server.Store.DoAsync("group bo:team");
        site.Slapd.Modify("cn=ana,ou=people,dc=example,dc=com", "replace", "displayName", "Bo O'M\u00FCller");
        site.Slapd.Modify("cn=ana,ou=people,dc=example,dc=com", "add", "mail", "bo@example.com");
        var cell = site.Server.Store.CellNow;
        var console = ConsoleClient.Of(site.Server, "bo");

        Assert.All(["Bo\u00A0O'Mu\u0308ller", "O’Müller, Bo", "bo@example.com", "Roe <roe@example.com>"], typed =>
            Assert.Contains(
                $"name=\"confirmed\" value=\"{cell.Get("ana").Id}\"",
                console.Post($"/groups/{cell.Get("bo:team").Id}/add", $"member={Uri.EscapeDataString(typed)}").Body
            )
        );
        Assert.Contains(">ana<", console.Get($"/search?q={Uri.EscapeDataString("O’Müller, Bo")}").Body);
    }

    [Fact]
    public async Task A_preview_does_not_tell_who_is_in_a_group_that_the_caller_may_not_list()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync(
            "user ana; user bo; user cy; user dee; group ana:open; flags ana:open S--A-; add ana:open cy"
        );
        Assert.Contains(
            "is a member already",
            ConsoleClient.Of(server, "ana").Post("/groups/-206/add", "list=cy+dee").Body
        );

        var outsider = ConsoleClient.Of(server, "bo");
        Assert.Contains("name=\"confirmed\" value=\"3\"", outsider.Post("/groups/-206/add", "list=cy+dee").Body);
        Assert.Equal(HttpStatusCode.Forbidden, outsider.Post("/groups/-206/remove", "list=cy+dee").Status);
        Assert.Equal(HttpStatusCode.Found, outsider.Post("/groups/-206/add", "confirmed=3+4").Status);
        Assert.Equal(2, server.Store.CellNow.MembersOf(new EntryId(-206)).Count);
    }

    [Theory]
    [InlineData("", "u0 u1 u10", 50)]
    [InlineData("members-order=NameDescending", "u9 u8 u7", 50)]
    [InlineData("members-order=End", "u7 u3 u0", 50)]
    [InlineData("members-order=Id&members-page=99", "u50 u51 u52", 10)]
    [InlineData("members-filter=U5", "u5 u50 u51", 11)]
    public async Task A_long_list_is_sorted_filtered_and_paged(string query, string first, int count)
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana; group ana:big");
        await server.Store.FillAsync("ana:big", 60);
        await server.Store.DoAsync("until ana:big u3 9; until ana:big u7 5");
        var page = ConsoleClient.Of(server, "ana").Get($"/groups/-206?{query}").Body;
        var names = Regex.Matches(page, "aria-label=\"Remove (u\\d+)").Select(match => match.Groups[1].Value).ToList();
        Assert.Equal((first, count), (string.Join(' ', names.Take(3)), names.Count));
    }

    [Fact]
    public async Task The_download_has_real_names_and_ends_and_no_formula()
    {
        await using var site = await Federation.StartAsync();
        await site.Server.Store.DoAsync(
            "user =cmd; group bo:team; until bo:team ana 9; add bo:team =cmd; group outer; add outer bo:team"
        );
        var cell = site.Server.Store.CellNow;
        var console = ConsoleClient.Of(site.Server, "bo");
        var csv = console.Get($"/groups/{cell.Get("bo:team").Id}/members.csv").Body;
        Assert.Contains(
            $"\"ana\",{cell.Get("ana").Id},\"user\",\"Ana Roe\",\"roe@example.com\",\"2030-01-09T00:00:00Z\"",
            csv
        );
        Assert.Contains("\"'=cmd\"", csv);
        Assert.Contains(
            "\"roe@example.com\",\"bo:team\"",
            console.Get($"/groups/{cell.Get("outer").Id}/effective.csv").Body
        );

        // A page does not fail with the directory, and says what it lacks.
        site.Slapd.Kill();
        Assert.Contains(
            "real names and mail addresses are missing",
            console.Get($"/groups/{cell.Get("bo:team").Id}").Body
        );
    }
}
