using System.Text;
using PtsLdap.Storage;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Tests;

public sealed class ImportTests
{
    private const string Cell = "user zoë; user bo; user =cmd; group bo:team";

    [Theory]
    [InlineData("utf-8", false, "group,member\nbo:team,zoë\nbo:team,bo\n")]
    [InlineData(
        "utf-8",
        true,
        "Members, spring\r\n\r\n Member Name ; GROUP ;Note\r\n ZOË ; Bo:Team;x\r\n;;\r\nbo;\"bo:team\"\r\nbo;bo:team"
    )]
    [InlineData("utf-16", true, "Group\tUser\r\nbo:team\tzoe\u0308\r\nbo:team\tbo\u00A0\r\n")]
    [InlineData("latin1", false, "sep=;\ngroup;member\nbo:team;zoë\nbo:team;bo\n")]
    [InlineData("utf-8", false, "bo:team,zoë\nbo:team,bo\n")]
    public async Task A_table_as_a_spreadsheet_saves_it_adds_the_same_members_to_a_running_server(
        string encodingName,
        bool mark,
        string text
    )
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync(Cell);
        var encoding = Encoding.GetEncoding(encodingName);
        var file = server.Folder.Write("members.csv", [.. mark ? encoding.Preamble : [], .. encoding.GetBytes(text)]);

        Assert.StartsWith("Would import 2 new memberships", server.Run($"import {file} --dry-run").Ok());
        Assert.StartsWith("Imported 2 new memberships", server.Run($"import {file}").Ok());
        Assert.Equal(["  zoë", "  bo"], server.Run("pts membership bo:team -noauth").Lines[1..]);
        Assert.Equal(ChangeSource.Import, server.Store.AllRows()[^1].Source);
    }

    [Fact]
    public async Task Unknown_names_and_broken_rules_are_listed_by_row_and_nothing_is_added()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync(Cell);
        var ran = server.Run(
            $"import {server.Folder.Write("t.csv", "group,member\nbo:team,bo\n\nbo:taem,nobody\nbo,zoë\nbo:team,")}"
        );
        Assert.Equal(
            [
                "row 4: no group is named bo:taem.",
                "row 4: no user or group is named nobody.",
                "row 5: bo is not a group.",
                "row 6: the member is missing.",
                "ptsldap: Nothing was changed.",
            ],
            ran.Error.TrimEnd().Split('\n').Select(line => line.Split("t.csv, ")[^1])
        );
        Assert.Empty(
            new Database(new StoreSettings(), server.Folder["data"], TimeProvider.System)
                .Load()
                .Cell.MembersOf(new EntryId(-206))
        );
    }

    [Fact]
    public async Task A_name_like_a_formula_stays_text_in_both_reports_and_reads_back()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync($"{Cell}; add bo:team =cmd");
        server.Run($"export --format csv {server.Folder["report.csv"]}").Ok();
        Assert.Equal("\"bo:team\",\"'=cmd\",-206,3", File.ReadLines(server.Folder["report.csv"]).Last());
        Assert.DoesNotMatch("(^|,)\"?=", server.Run("audit --csv").Ok());

        await server.Store.DoAsync("remove bo:team =cmd");
        Assert.StartsWith("Imported 1 new", server.Run($"import {server.Folder["report.csv"]}").Ok());
    }

    [Fact]
    public async Task A_whole_cell_needs_replace_and_a_bad_file_changes_nothing()
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync(Cell);
        var file = server.Folder["prdb.DB0"];
        server.Run($"export --format prdb {file}").Ok();
        await server.Store.DoAsync("user later");

        Assert.Contains("will need --replace", server.Run($"import {file} --dry-run").Ok());
        Assert.Contains("Give --replace", server.Run($"import {file}").Error);
        Assert.Contains(
            "cut short. Nothing was changed.",
            server.Run($"import {server.Folder.Write("cut", File.ReadAllBytes(file)[..^9])} --replace").Error
        );
        Assert.Contains(
            "magic number",
            server.Run($"import {server.Folder.Write("wrong", [9, .. File.ReadAllBytes(file)[1..]])} --replace").Error
        );
        server.Run("pts examine later -noauth").Ok();

        Assert.Equal(
            "Imported 4 users, 6 groups and 0 memberships, from an OpenAFS database.\n",
            server.Run($"import {file} --replace").Ok()
        );
        Assert.Equal(1, server.Run("pts examine later -noauth").Exit);
    }

    [Fact]
    public async Task An_export_replaces_any_ordinary_file_and_nothing_else()
    {
        await using var server = await TestServer.StartAsync();
        Shell.Run("mkfifo", server.Folder["pipe"]).Ok();
        string[] refused =
        [
            server.Folder["pipe"],
            server.Folder.Path,
            server.Folder["missing/file"],
            "/dev/no-such-device",
        ];
        Assert.All(refused, path =>
            Assert.Contains("must be an ordinary file", server.Run($"export --format csv {path}").Error)
        );
        Shell.Run("test", "-p", server.Folder["pipe"]).Ok();

        foreach (var path in (string[])[server.Folder.Write("empty", ""), $"/dev/shm/{Path.GetRandomFileName()}"])
        {
            server.Run($"export --format pt_util {path}").Ok();
            Assert.Contains("system:backup", File.ReadAllText(path));
            File.Delete(path);
        }
    }

    /// <summary>Each format that was ever released has a folder here, and they are never changed.</summary>
    [Fact]
    public void Every_released_store_and_backup_opens_whole()
    {
        var releases = Directory.GetDirectories(Repository.In("tests", "fixtures"));
        Assert.Equal(
            Directory.GetFiles(Repository.In("src", "PtsLdap.Storage", "Migrations", "Sqlite"), "*.Designer.cs").Length,
            releases.Length
        );
        foreach (var release in releases)
        {
            using TempFolder copied = new(),
                restored = new();
            File.Copy(Path.Combine(release, "ptsldap.db"), copied["ptsldap.db"]);
            TestServer.Run([], "", "import", Path.Combine(release, "backup.gz"), "--data", restored.Path).Ok();
            Assert.All([copied, restored], folder =>
            {
                using var store = Cells.OpenSqlite(folder);
                var (cell, rows) = (
                    store.Current.Cell,
                    store.AllRows().Where(row => row.Event != JournalEvent.BackupRestored).ToList()
                );
                var logged = File.ReadAllLines(Path.Combine(release, "audit.jsonl")).Select(Cells.WithoutHash);
                Assert.Equal(logged, rows.Select(row => row.ToJson()));
                Assert.Equal(
                    ("S-m--", 2, "uid=ana,ou=people,dc=example,dc=com"),
                    (
                        cell.Get("ana:team").Flags?.ToString(),
                        cell.MembersOf(cell.Get("ana:team").Id).Count,
                        cell.Get("ana").Link?.Dn
                    )
                );
                Assert.Equal(
                    3,
                    store.Past.RestoreAsync(new NamedId(null, "ana:gone"), null, Cells.Root).Result.Value.Changes.Count
                );
            });
        }
    }
}
