using Microsoft.Data.SqlClient;
using Microsoft.Extensions.Time.Testing;
using PtsLdap.Features;
using PtsLdap.Storage.Engines;
using PtsLdap.Storage.Guarding;

namespace PtsLdap.Storage.Tests;

public sealed partial class SqlClientTests
{
    private NodeFiles OwnFiles => new(_folder.Path);

    [Theory]
    [InlineData("recovering", true)]
    [InlineData("recovering", false)]
    [InlineData("no-database", true)]
    [InlineData("bad-password", true)]
    public async Task A_node_that_has_served_starts_from_its_copy_and_creates_no_database(string fault, bool migrates)
    {
        using (var first = OpenAsNode(DatabaseWith("")))
        {
            await first.DoAsync("user ana");
        }

        _folder.Write(fault, "");
        var database = DatabaseWith("Application Name=another pool");
        database.Settings.Migrate = migrates;
        using var store = OpenAsNode(database);

        Assert.True(store.IsAway);
        Assert.NotNull(store.Current.Cell.Get("ana"));
        Assert.True(File.Exists(_folder[fault]));
        Assert.DoesNotContain("CREATE DATABASE", _mock.Log);
    }

    [Fact]
    public void A_database_that_is_being_recovered_is_not_taken_for_a_missing_one()
    {
        _folder.Write("recovering", "");

        Assert.Contains("Cannot open database", Assert.Throws<StoreException>(() => DatabaseWith("").Exists).Message);
        Assert.Contains("Cannot open database", Assert.Throws<StoreException>(() => Open()).Message);
        Assert.DoesNotContain("CREATE DATABASE", _mock.Log);
    }

    [Fact]
    public async Task A_wrong_password_is_tried_five_times_in_half_an_hour_and_a_right_one_works_after_the_pause()
    {
        var clock = new FakeTimeProvider();
        var database = DatabaseWith("", clock);
        _folder.Write("bad-password", "");
        for (var seconds = 0; seconds < 30 * 60; seconds += 5)
        {
            Assert.Contains("Login failed", Assert.Throws<StoreException>(() => database.Exists).Message);
            clock.Advance(TimeSpan.FromSeconds(5));
        }

        await Wait.Until(() => Assert.Equal(5, Requests.Count(request => request.Contains("LOGIN"))));
        File.Delete(_folder["bad-password"]);
        clock.Advance(TimeSpan.FromMinutes(16));
        Assert.False(database.Exists);
    }

    [Fact]
    public async Task A_full_log_refuses_a_change_without_a_doubt_about_its_outcome()
    {
        using var store = Open();
        _folder.Write("log-full", "");

        var answer = await store.ExecuteAsync(new CreateUser(EntryName.Parse("ana")), Cells.Root);

        Assert.Equal(RefusalCode.Unavailable, answer.Refusal?.Code);
        Assert.Contains("log is full", store.Fault);
        Assert.DoesNotContain("[Fence] + 1", _mock.Log);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_writer_notices_a_failover_and_looks_for_other_nodes_before_it_writes(bool hasWritten)
    {
        using var store = Open("Connect Retry Count=3");
        if (hasWritten)
        {
            await store.DoAsync("user first");
        }
        await store.Reader.RefreshAsync();
        await Wait.Until(() => Assert.Equal(3, Requests.Count(request => request.Contains("LOGIN"))));
        Assert.DoesNotContain("FROM [Nodes]", _mock.Log);

        _folder.Write("drop", "");
        await Wait.Until(() => Assert.False(File.Exists(_folder["drop"])));
        await store.DoAsync("user ana");

        await Wait.Until(() => Assert.Contains("FROM [Nodes]", _mock.Log));
    }

    [Theory]
    [InlineData("snapshot_isolation_state=0", "ALLOW_SNAPSHOT_ISOLATION ON")]
    [InlineData("is_read_committed_snapshot_on=0", "WITH ROLLBACK IMMEDIATE")]
    [InlineData("delayed_durability=2", "DELAYED_DURABILITY = DISABLED")]
    [InlineData("ProductMajorVersion=1", "older than SQL Server 2019")]
    [InlineData("replica_id=1\nrequired_synchronized=0", "SECONDARIES_TO_COMMIT = 1")]
    [InlineData("replica_id=1\nrequired_synchronized=", "VIEW ANY DEFINITION")]
    [InlineData("log_backup_time=0", "Schedule BACKUP LOG")]
    [InlineData("HAS_PERMS_BY_NAME=0", "VIEW DATABASE STATE")]
    public async Task The_checkup_finds_what_would_do_harm_with_valid_TSQL(string answers, string advice)
    {
        Assert.Empty(DatabaseWith("").Advise());
        _folder.Write("answers", answers);

        Assert.Contains(advice, Assert.Single(DatabaseWith("").Advise()).Detail);
        await Wait.Until(() => Assert.Contains("log_backup_time", _mock.Log));
        var queries = Requests
            .Select(line => line.Split(' ', 5)[^1])
            .Where(sql => sql.StartsWith("SELECT", StringComparison.Ordinal));
        Assert.All(queries, sql => SchemaTests.Parse(sql));
    }

    [Theory]
    [InlineData("replica_id=1")]
    [InlineData("recovery_model=3\nlog_backup_time=0")]
    public void The_checkup_passes_commits_that_wait_for_a_secondary_and_a_log_that_needs_no_backup(string answers)
    {
        _folder.Write("answers", answers);

        Assert.Empty(DatabaseWith("").Advise());
    }

    [Theory]
    [InlineData("Server=sql.example.com", false)]
    [InlineData("Server=sql.example.com;Encrypt=Strict", false)]
    [InlineData("Server=tcp:127.0.0.1,1433;Encrypt=false", false)]
    [InlineData("Server=sql.example.com;Encrypt=false", true)]
    [InlineData("Server=sql.example.com;TrustServerCertificate=true", true)]
    public void The_checkup_warns_of_another_host_whose_certificate_is_not_checked(string settings, bool warns) =>
        Assert.Equal(warns, SqlServerCheckup.CheckEncryption(new SqlConnectionStringBuilder(settings)) is not null);

    private CellStore OpenAsNode(Database database) =>
        StoreOpener.Open(database, new Policy(), "one", TimeProvider.System, new LogBook(), OwnFiles);
}
