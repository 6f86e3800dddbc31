using System.Net;
using System.Text.RegularExpressions;
using PtsLdap.Sync.People;
using PtsLdap.Web.Console.Members;

namespace PtsLdap.Web.Tests;

/// <summary>Pasting, sorting, filtering and downloading lists of members.</summary>
public sealed class MemberListTests
{
    private static readonly string[] Names = ["ana", "bo", "cy", "ana:a b", "ana:c,d", "zoë", "kim@partner.example"];

    [Theory]
    [InlineData("ana\r\nbo\rcy\n\n", "ana|bo|cy")]
    [InlineData("\uFEFFAna, BO;cy\tana | bo", "ana|bo|cy")]
    [InlineData("ana\u00A0bo  typo，cy", "ana|bo|?typo|cy")]
    [InlineData("- ana\n* bo\n• cy\n-", "ana|bo|cy")]
    [InlineData("[\"ana\", 'bo', “cy”]", "ana|bo|cy")]
    [InlineData("ana:a b\nana:c,d\n\"ana:c,d\",ana:a b", "ana:a b|ana:c,d")]
    [InlineData("zoe\u0308 kim@partner.example cy@example.com", "zoë|kim@partner.example|cy")]
    [InlineData("\"Roe, Ana\" <Roe@example.com>; Bo Doe <bo@example.com>", "ana|bo")]
    [InlineData("Cy Roe\nBo Twin", "ana|?Bo Twin")]
    [InlineData("Cy\u00A0Roe\nCy  Roe", "ana")]
    [InlineData("Bo M\u00FCller\nBo Mu\u0308ller", "zoë")]
    public void A_pasted_list_is_read_however_it_is_separated(string text, string expected)
    {
        // Ana is called Cy Roe, which must not be taken for the login cy. Two people are called Bo Twin.
        var people = new Dictionary<EntryId, Person>
        {
            [IdOf("ana")!.Value] = new("Cy Roe", "roe@example.com"),
            [IdOf("bo")!.Value] = new("Bo Twin", null),
            [IdOf("cy")!.Value] = new("Bo Twin", null),
            [IdOf("zoë")!.Value] = new("Bo  Mu\u0308ller", null),
        };
        var reader = new PastedList(IdOf, name => IdOf(name.Replace("@example.com", "")));
        var names = reader.Read(text, _ => new FoundPeople(people)).Names;
        Assert.Equal(
            expected,
            string.Join('|', names.Select(name => name.Id is { } id ? Names[id.Value] : $"?{name.Text}"))
        );

        static EntryId? IdOf(string name) => Names.Contains(name) ? new EntryId(Array.IndexOf(Names, name)) : null;
    }

    [Fact]
    public async Task A_real_name_is_found_in_the_directory_however_its_spaces_and_accents_are_written()
    {
        await using var site = await Federation.StartAsync();
        await site.Server.Store.DoAsync("group bo:team");
        site.Slapd.Modify("cn=ana,ou=people,dc=example,dc=com", "replace", "displayName", "Bo M\u00FCller");
        var cell = site.Server.Store.CellNow;
        var pasted = Uri.EscapeDataString("Bo\u00A0Mu\u0308ller");

        var preview = ConsoleClient
            .Of(site.Server, "bo")
            .Post($"/groups/{cell.Get("bo:team").Id}/add", $"list={pasted}");

        Assert.Contains($"name=\"confirmed\" value=\"{cell.Get("ana").Id}\"", preview.Body);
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
        Assert.Contains("name=\"confirmed\" value=\"3 4\"", outsider.Post("/groups/-206/add", "list=cy+dee").Body);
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
