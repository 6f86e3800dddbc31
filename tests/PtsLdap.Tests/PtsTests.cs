using System.Text;
using System.Text.Json;
using PtsLdap.Pts;

namespace PtsLdap.Tests;

public sealed class PtsTests
{
    [Fact]
    public async Task Json_is_one_document_and_a_refusal_fails_the_run()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("user ana; user bo; group ana:team; add ana:team bo");

        Assert.Equal("ana", Json("examine ana:team")[0].GetProperty("owner").GetProperty("name").GetString());
        Assert.Equal("bo", Json("membership ana:team")[0].GetProperty("members")[0].GetProperty("name").GetString());
        Assert.Equal(-206, Json("listowned ana")[0].GetProperty("owned")[0].GetProperty("id").GetInt32());
        Assert.Equal(3, Json("listentries -localauth").GetArrayLength());
        Assert.Equal(2, Json("listmax").GetProperty("user").GetInt32());
        Assert.Equal(-207, Json("creategroup ana:more")[0].GetProperty("id").GetInt32());
        Assert.Equal(1, server.Run("pts membership bo -json", "ana").Exit);

        JsonElement Json(string line) => JsonElement.Parse(server.Run($"pts {line} -json", "ana").Ok());
    }

    [Theory]
    [InlineData("utf-8", "\n")]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r\n")]
    public async Task A_command_file_reads_the_same_however_it_was_saved(string encodingName, string lineEnd)
    {
        await using var server = await TestServer.StartAsync();
        var encoding = Encoding.GetEncoding(encodingName);
        var text = string.Join(
            lineEnd,
            "createuser zoë ",
            "",
            "# a note",
            "nonsense",
            "\tcreateuser 'two words'",
            "quit",
            "createuser never"
        );
        var ran = server.Run(
            $"pts source {server.Folder.Write("commands", [.. encoding.Preamble, .. encoding.GetBytes(text)])} -localauth"
        );
        Assert.Equal(
            [
                "User zoë has id 1",
                "User two words has id 2",
                "! pts: Unrecognized operation 'nonsense'; type 'pts help' for list",
            ],
            Step.AnswerOf(ran)
        );
    }

    [Fact]
    public async Task Interactive_keeps_its_authority_from_line_to_line_and_a_file_cannot_read_itself_for_ever()
    {
        await using var server = await TestServer.StartAsync();
        var ran = server.Run("pts in -localauth", input: "cu ana\ncu bo -noauth\ncu cy\n");
        Assert.Equal(
            [
                "User ana has id 1",
                "! pts: Permission denied ; unable to create user bo ",
                "! pts: Permission denied ; unable to create user cy ",
            ],
            Step.AnswerOf(ran)
        );
        Assert.Contains(
            "nested",
            server.Run($"pts source {server.Folder.Write("loop", $"source {server.Folder["loop"]}")}").Error
        );
    }

    [Fact]
    public async Task A_list_longer_than_a_page_comes_whole_and_in_order()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync("group big");
        await server.Store.FillAsync("big", 10_050);
        Assert.Equal(
            Enumerable.Range(0, 10_050).Select(n => $"  u{n}"),
            server.Run("pts membership big -noauth").Lines[1..]
        );
        Assert.Equal(10_052, server.Run("pts listentries -localauth").Lines.Length);
    }

    [Fact]
    public async Task Another_cell_is_not_changed_by_mistake_and_a_caller_without_a_token_is_told()
    {
        await using var server = await TestServer.StartAsync();
        Assert.Contains(
            "serves the cell example.com",
            server.Run("pts createuser ana -cell other.example -localauth").Error
        );
        Assert.Contains("ptsldap login", server.Run("pts createuser ana").Error);
        server.Run("pts createuser ana -cell example -localauth").Ok();
    }

    [Fact]
    public void Help_needs_no_server()
    {
        Assert.All(Suite.All, command =>
            Assert.Contains(command.Summary, TestServer.Run([], "", "pts", "help", command.Name).Ok())
        );
        Assert.Equal(
            ["setfields: set privacy flags or the group quota"],
            TestServer.Run([], "", "pts", "apropos", "privacy").Lines
        );
        Assert.Contains("Ambiguous operation 'list'", TestServer.Run([], "", "pts", "list").Error);
    }
}
