using System.Text.Json;
using Microsoft.Extensions.Time.Testing;
using PtsLdap.Features.Audit;
using PtsLdap.Storage.Guarding;

namespace PtsLdap.Storage.Tests;

public sealed class AuditLogTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly FakeTimeProvider _time = new(new DateTimeOffset(2030, 1, 1, 12, 0, 0, TimeSpan.Zero));
    private readonly LogBook _log = new();
    private readonly CellStore _store;

    public AuditLogTests() => _store = Cells.OpenSqlite(_folder, time: _time);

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
            ["seq", "time", "event", "actor", "door", "address", "entry", "after", "hash"],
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
        AssertWhole();
    }

    [Fact]
    public async Task Archived_files_are_not_written_anew()
    {
        await _store.DoAsync("user ana");
        await CopyAsync();
        _time.Advance(TimeSpan.FromDays(1));
        File.Delete(AuditFile);
        await _store.DoAsync("user bo");
        await CopyAsync();
        Assert.Contains("\"bo\"", Assert.Single(File.ReadAllLines(AuditFile)));
    }

    [Theory]
    [InlineData("logrotate -f create.conf -s state", false)]
    [InlineData("logrotate -f copytruncate.conf -s state", false)]
    [InlineData("truncate -s -20 audit/*02.jsonl", true)]
    [InlineData("sed -i '$d' audit/*02.jsonl", true)]
    [InlineData(": > audit/2030-01-02.jsonl", true)]
    [InlineData("rm audit/*02.jsonl", true)]
    [InlineData("rm audit/*02.jsonl audit/.position", true)]
    public async Task A_running_log_loses_and_repeats_no_line_whatever_is_done_to_its_file(string command, bool warns)
    {
        Lab.Require("logrotate");
        foreach (var mode in new[] { "create", "copytruncate" })
        {
            _folder.Write($"{mode}.conf", $"{_folder["audit"]}/*.jsonl {{\n{mode}\ncompress\nrotate 9\n}}\n");
        }

        using var stop = new CancellationTokenSource();
        await _store.DoAsync("user yesterday");
        _time.Advance(TimeSpan.FromDays(1));
        var copying = _store
            .Create<AuditLog>(new NodeFiles(_folder.Path), new ClockOnly(_time), _log)
            .RunAsync(stop.Token);
        for (var round = 0; round < 2; round++)
        {
            await _store.DoAsync($"user a{round}; user b{round}");
            await Wait.Until(() => Assert.Equal(_store.Current.Version, _store.Subscriptions.Audited));
            Shell.Run("bash", "-ec", $"cd {_folder.Path}; PATH=$PATH:/usr/sbin; {command}").Ok();
        }

        await stop.CancelAsync();
        await copying;
        AssertWhole();
        Assert.Equal(warns, _log.ToString().Contains("written again", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("sed -i 3d $f", "line 3: a gap: row 3 is missing")]
    [InlineData("sed -i 1d $f", "line 1: a gap: row 1 is missing")]
    [InlineData("sed -i '$d' $f", "a gap: row 5 is missing")]
    [InlineData("truncate -s -9 $f", "a gap: row 5 is missing")]
    [InlineData("sed -i 2p $f", "line 3: a repeat: row 2")]
    [InlineData("cp $f $f.1", "line 1: a repeat: row 1")]
    [InlineData("sed -i s/carl/karl/ $f", "line 3: row 3 is altered")]
    [InlineData("sed -i '3s/^/x/' $f", "line 3: the line after row 2 is altered")]
    [InlineData("sed -i -E '4s/,.hash.*/}/' $f", "line 4: row 4 is altered: its hash")]
    [InlineData("sqlite3 ptsldap.db \"UPDATE Journal SET ActorName = 'x' WHERE Seq = 2\"", "line 2: row 2 is altered")]
    [InlineData("sqlite3 ptsldap.db 'DELETE FROM Journal WHERE Seq = 2'", "line 2: row 2 is not in the journal")]
    [InlineData("sqlite3 ptsldap.db 'DELETE FROM Journal WHERE Seq < 5'; sed -i s/carl/karl/ $f", "row 3 is altered")]
    [InlineData("sqlite3 ptsldap.db 'DELETE FROM Journal WHERE Seq < 5'; sed -i 2d $f", "a gap: row 2 is missing")]
    [InlineData("rm $f", "a gap")]
    [InlineData("sed -i 's/$/\\r/' $f; gzip $f", null)]
    public async Task Verifying_names_the_first_gap_repeat_or_altered_row(string command, string? problem)
    {
        Lab.Require("sqlite3");
        await _store.DoAsync("user ana; user bo; user carl; user dee; user eve");
        await CopyAsync();
        Shell.Run("bash", "-ec", $"cd {_folder.Path}; f={AuditFile}; {command}").Ok();
        Assert.Contains(problem ?? "in order", Verify().Problem ?? "in order");
    }

    [Fact]
    public async Task A_log_that_version_0_1_0_began_goes_on_with_hashes()
    {
        await _store.DoAsync("user ana; user bo");
        Directory.CreateDirectory(_folder["audit"]);
        _folder.Write("audit/2030-01-01.jsonl", string.Concat(_store.AllRows().Select(row => $"{row.ToJson()}\n")));
        _folder.Write("audit/.position", """{"seq":2,"time":"2030-01-01T12:00:00Z"}""");
        await _store.DoAsync("user cy");
        await CopyAsync();
        AssertWhole();
        Assert.StartsWith("Version 0.1.0 wrote no hash, so the log begins with 2 lines", Assert.Single(Verify().Notes));
    }

    private AuditVerdict Verify() =>
        AuditVerifier.Verify(new Database(new StoreSettings(), _folder.Path, TimeProvider.System), _folder["audit"]);

    /// <summary>The files hold each row of the journal once, and their hashes are right.</summary>
    private void AssertWhole()
    {
        var text = Shell.Run("bash", "-c", $"zcat -f {_folder["audit"]}/*").Lines;
        var rows = text.Select(Cells.WithoutHash);
        Assert.Equal(_store.AllRows().Select(row => row.ToJson()).Order(), rows.Order());
        Assert.Null(Verify().Problem);
    }

    private Task CopyAsync() => _store.AuditAsync(new NodeFiles(_folder.Path), _log);

    /// <summary>It tells the test's time, but its timers run by themselves.</summary>
    private sealed class ClockOnly(TimeProvider clock) : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => clock.GetUtcNow();
    }
}
