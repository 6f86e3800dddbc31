using System.Text.Json;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Tests;

public sealed class MembershipEndTests
{
    [Fact]
    public async Task An_owner_sets_lists_extends_and_clears_an_end_and_stock_output_stays_as_it_was()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana; user bo; user cy; group ana:team; flags ana:team S----");
        Assert.Equal("", server.Run("pts adduser bo ana:team -until 2090-01-31T14:00+02:00", "ana").Ok());
        server.Run("pts adduser -u cy -g ana:team -until 12h", "ana").Ok();

        Assert.Equal(
            ["Members of ana:team (id: -206) are:", "  bo", "  cy"],
            server.Run("pts membership ana:team", "ana").Lines
        );
        Assert.Matches("ana:team +cy\\s+2090-01-31T12:00:00Z +ana:team +bo", server.Run("expiring", "ana").Ok());
        Assert.DoesNotContain("bo", server.Run("expiring ana:team --within 1d", "ana").Ok());
        Assert.DoesNotContain("cy", server.Run("expiring", "bo").Ok());
        Assert.Contains("privacy flags", server.Run("expiring ana:team", "bo").Error);

        Assert.Contains("already exists", server.Run("pts adduser bo ana:team", "ana").Error);
        Assert.Contains("Permission denied", server.Run("pts adduser bo ana:team -until never", "bo").Error);
        server.Run("pts adduser bo ana:team -until never", "ana").Ok();
        Assert.Contains(
            "bo in ana:team: ends 2090-01-31T12:00:00Z -> never",
            server.Run("audit --kind MembershipEndChanged").Ok()
        );
    }

    [Theory]
    [InlineData("2001-01-01", "has passed")]
    [InlineData("0s", "has passed")]
    [InlineData("90", "is not a time")]
    [InlineData("01/02/2090", "is not a time")]
    [InlineData("999999d", "is not a time")]
    public async Task A_bad_end_adds_nobody(string until, string cause)
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user bo; group team");
        Assert.Contains(cause, server.Run($"pts adduser bo team -until {until} -localauth").Error);
        Assert.Empty(server.Store.CellNow.GroupsOf(server.Store.CellNow.Get("bo").Id));
    }

    [Fact]
    public async Task The_server_removes_a_membership_by_itself_when_it_ends()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user bo; group team");
        server.Run("pts adduser bo team -until 1s -localauth").Ok();
        await Wait.Until(() => Assert.Contains("bo out of team: expired at", server.Run("audit").Ok()));
    }

    [Fact]
    public async Task A_table_carries_the_ends_both_ways_and_an_export_to_OpenAFS_must_be_told_what_to_do_with_them()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync(
            "user ana; user bo; user cy; user dee; group team; until team ana 9; until team bo 9; until team cy 9"
        );
        var table = server.Folder.Write(
            "in.csv",
            "Member;Group;End date\nana;team;\nbo;team;never\ncy;team;2090-01-31T14:00Z\ndee;team;90d\n"
        );
        Assert.Contains(
            "1 new membership, beside 3 already there, 2 of them with another end",
            server.Run(["import", table]).Ok()
        );

        var exported = server.Folder["out.csv"];
        server.Run(["export", "--format", "csv", exported]).Ok();
        string[] rows =
        [
            "\"team\",\"ana\",-206,1,\"2030-01-09T00:00:00Z\"",
            "\"team\",\"bo\",-206,2,",
            "\"team\",\"cy\",-206,3,\"2090-01-31T14:00:00Z\"",
        ];
        Assert.Equal(rows, File.ReadAllLines(exported)[1..4]);
        Assert.Contains("0 new memberships, beside 4 already there, from", server.Run(["import", exported]).Ok());
        string[] export = ["export", "--format", "prdb", server.Folder["prdb"]];
        Assert.Contains("Memberships that have one: 3", server.Run(export).Error);
        Assert.False(File.Exists(server.Folder["prdb"]));
        Assert.Equal([4, 1], [MembersInExport("keep"), MembersInExport("drop")]);

        int MembersInExport(string ending)
        {
            server.Run([.. export, "--ending", ending]).Ok();
            return Afs
                .Databases.PrdbReader.Read(File.ReadAllBytes(server.Folder["prdb"]))
                .Cell.MembersOf(new EntryId(-206))
                .Count;
        }

        var bad = server.Folder.Write("bad.csv", "group,member,until\nteam,ana,1/2/2090\nteam,bo,5d\nteam,bo,6d\n");
        Assert.Matches("row 2: '1/2/2090' is not a time.*\n.*row 4: An earlier row", server.Run(["import", bad]).Error);
    }

    [Fact]
    public async Task Why_lists_each_chain_and_hides_what_the_flags_hide()
    {
        await using var server = await TestServer.StartAsync(settings => settings.Cell.GroupDepth = 2);
        await server.Store.DoAsync(
            "user ana; user bo; group top; group open; group secret; group far; group farther; flags secret -----; "
                + "add top open; add top secret; add open ana; add secret ana; add open top; add far top; add farther far"
        );
        Assert.Equal(["ana -> secret -> top", "ana -> open -> top"], ChainsOf("why ana top"));
        Assert.Equal(["ana -> open -> top"], ChainsOf("why ana top", "bo"));
        Assert.Contains("privacy flags", server.Run("why ana secret", "bo").Error);
        Assert.Contains("It has 4 links, and only 3 count", server.Run("why ana farther").Ok());
        Assert.Contains("no membership", server.Run("why bo -206").Ok());
        Assert.Contains("implied", server.Run("why bo system:authuser").Ok());
        Assert.Contains("No user or group is named nobody", server.Run("why nobody top").Error);

        await server.Store.DoAsync("remove top open");
        Assert.DoesNotContain("secret", server.Run("why ana top --json", "bo").Ok());

        IEnumerable<string> ChainsOf(string line, string? user = null) =>
            server.Run(line, user).Lines.Where(text => text.Contains("->"));
    }

    [Theory]
    [InlineData(true, "Contested")]
    [InlineData(false, "Departed")]
    public async Task Why_tells_a_users_state_to_administrators_only(bool isContested, string reason)
    {
        await using var server = await TestServer.StartAsync(settings => settings.Cell.SuspendDeparted = true);
        await server.Store.DoAsync("user ana; user bo; group team; add team ana");
        var link = new DirectoryLink("uuid", "uid=ana") { Contested = isContested, Departed = DateTime.UnixEpoch };
        Assert.Null(
            (
                await server.Store.ExecuteAsync(new SetLink(server.Store.CellNow.Get("ana").Id, link), Origin.Sync)
            ).Refusal
        );

        Assert.Equal(reason, ReasonFor(user: null));
        Assert.Equal("NoMembership", ReasonFor("bo"));

        string? ReasonFor(string? user) =>
            JsonElement.Parse(server.Run("why ana team --json", user).Ok()).GetProperty("reason").GetString();
    }
}
