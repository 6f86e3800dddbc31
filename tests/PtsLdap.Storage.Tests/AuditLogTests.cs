using System.Text.Json;

namespace PtsLdap.Storage.Tests;

public sealed class AuditLogTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly CellStore _store;

    public AuditLogTests() => _store = Cells.OpenSqlite(_folder);

    private string AuditFile => Directory.GetFiles(_folder["audit"], "*.jsonl").Single();

    public void Dispose()
    {
        _store.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task Each_change_is_one_line_of_JSON_whatever_its_names_hold()
    {
        await _store.DoAsync("user a\"{b}\r\u001b");
        await CopyAsync();

        var line = JsonElement.Parse(Assert.Single(File.ReadAllLines(AuditFile)));
        Assert.Equal(
            ["seq", "time", "event", "actor", "door", "address", "entry", "after"],
            line.EnumerateObject().Select(field => field.Name)
        );
        Assert.Equal("a\"{b}\r\u001b", line.GetProperty("entry").GetProperty("name").GetString());
        Assert.Equal(
            "system:administrators",
            line.GetProperty("after").GetProperty("creator").GetProperty("name").GetString()
        );
    }

    [Fact]
    public async Task A_line_that_a_crash_cut_short_is_written_again_once()
    {
        await _store.DoAsync("user ana; user bo");
        await CopyAsync();
        File.WriteAllText(AuditFile, File.ReadAllText(AuditFile)[..^20]);
        File.Delete(_folder["audit/.position"]);
        await _store.DoAsync("user cy");
        await CopyAsync();
        Assert.Equal(_store.AllRows().Select(row => row.ToJson()), File.ReadAllLines(AuditFile));
    }

    [Fact]
    public async Task Archived_files_are_not_written_anew()
    {
        await _store.DoAsync("user ana");
        await CopyAsync();
        File.Delete(AuditFile);
        await _store.DoAsync("user bo");
        await CopyAsync();
        Assert.Contains("\"bo\"", Assert.Single(File.ReadAllLines(AuditFile)));
    }

    private Task CopyAsync() =>
        new AuditLog(_store, _folder["audit"], TimeProvider.System, new LogBook()).RunAsync(
            new CancellationToken(canceled: true)
        );
}
