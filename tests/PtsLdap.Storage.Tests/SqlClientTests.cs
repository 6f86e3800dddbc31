using Microsoft.Data.SqlClient;
using Microsoft.EntityFrameworkCore;
using Microsoft.SqlServer.TransactSql.ScriptDom;
using PtsLdap.Features;
using PtsLdap.Features.Moving;
using PtsLdap.Storage.Engines;

namespace PtsLdap.Storage.Tests;

/// <summary>
/// The real SqlClient against a mock, which has no locks or rollback. These prove nothing about SQL Server itself.
/// </summary>
public sealed partial class SqlClientTests : IAsyncLifetime
{
    private readonly TempFolder _folder = new();
    private readonly int _port = Shell.FreePort();
    private Daemon _mock = null!;

    private string[] Requests => _mock.Log.Split('\n');

    public async ValueTask InitializeAsync()
    {
        Lab.Require("python3");
        _mock = new Daemon([Repository.In("tests", "lab", "bin", "tds-mock"), _folder.Path, $"{_port}"]);
        await Wait.Until(() => Assert.Contains("listening", _mock.Log));
    }

    public ValueTask DisposeAsync()
    {
        _mock?.Dispose();
        _folder.Dispose();
        return ValueTask.CompletedTask;
    }

    [Fact]
    public async Task A_commit_takes_one_round_trip_and_is_valid_TSQL()
    {
        using var store = Open();
        await store.DoAsync("user first");
        await store.DoAsync(
            "user ana; group ana:team; add ana:team ana; remove ana:team ana; rename ana anna; delete ana:team"
        );
        await store.KeyValues.WriteAsync([("topic", 1, "last")], needsLease: false);
        await Wait.Until(() => Assert.Contains("INSERT INTO [Memos]", _mock.Log));

        // A line is a time, the word "session", its number, its isolation level, and the request.
        var requests = Requests.Select(line => line.Split(' ', 5)).Where(fields => fields.Length == 5).ToList();
        var writer = requests.Last(fields => fields[4].Contains("[Memos]"))[2];
        var ofWriter = requests
            .Where(fields => fields[2] == writer && !fields[4].StartsWith("LOGIN", StringComparison.Ordinal))
            .ToList();
        Assert.Equal(8, ofWriter.Count);
        Assert.All(ofWriter, fields =>
            Assert.Contains(((TSqlScript)SchemaTests.Parse(fields[4])).Batches[0].Statements, statement =>
                statement is CommitTransactionStatement
            )
        );
        Assert.DoesNotContain("MOCK FAILED", _mock.Log);
    }

    /// <summary>
    /// A small pool makes SqlClient throw the InvalidOperationException of a pool that has no connection to give.
    /// </summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_outage_during_a_commit_stops_no_read_and_the_commit_is_found_out(bool closesSessions)
    {
        using var store = Open("Connect Timeout=1;Command Timeout=1;Max Pool Size=1");
        await store.DoAsync("user ana");
        if (closesSessions)
        {
            _folder.Write("cut", "");
        }

        _folder.Write("silent-at-commit", "");
        var answer = store.ExecuteAsync(new CreateUser(EntryName.Parse("bo")), Cells.Root);
        await Wait.Until(() => Assert.True(store.IsAway));
        var queries = Enumerable
            .Range(0, 3)
            .Select(_ => Task.Factory.StartNew(() => store.KeyValues.Read("topic"), TaskCreationOptions.LongRunning))
            .ToList();
        foreach (var query in queries)
        {
            await Assert.ThrowsAsync<StoreException>(() => query);
        }

        Assert.Null(await store.Reader.PrepareReadAsync());
        File.Delete(_folder["silent"]);

        // If the driver's time-outs have used up the half minute, the caller is told that the outcome is unknown.
        Assert.Contains((await answer).Refusal?.Code, new RefusalCode?[] { null, RefusalCode.DatabaseFailed });
        await Wait.Until(() => Assert.False(store.IsAway));
        await store.DoAsync("user cy");
        Assert.Equal(Cell.Initial.After("user ana; user bo; user cy").Dump(), store.Current.Cell.Dump());
    }

    [Theory]
    [InlineData("transient")]
    [InlineData("drop-at-memos")]
    public void A_transient_error_and_a_lost_connection_are_retried(string fault)
    {
        using var store = Open();
        _folder.Write(fault, "");
        Assert.Empty(store.KeyValues.Read("topic"));
        Assert.False(File.Exists(_folder[fault]));
    }

    [Fact]
    public async Task An_imports_commit_may_take_longer_than_a_connection()
    {
        _folder.Write("slow-commit", "");
        var database = DatabaseWith("Connect Timeout=1");
        var order = new ImportOrder("test", Replace: false, Cells.Root, _ => { });
        new Importer(database, TimeProvider.System).Import(Cell.Initial.After("user ana"), order);
        Assert.False(File.Exists(_folder["slow-commit"]));
        await Wait.Until(() => Assert.Contains("FROM [ReadLeases]", _mock.Log));
        Assert.DoesNotContain("[Fence] + 1", _mock.Log);
    }

    [Fact]
    public async Task A_database_that_we_create_gets_snapshot_isolation()
    {
        _folder.Write("no-database", "");
        Assert.False(DatabaseWith("").Exists);
        Open().Dispose();
        await Wait.Until(() => Assert.Contains("ALLOW_SNAPSHOT_ISOLATION ON", _mock.Log));
    }

    [Theory]
    [InlineData("Server=listener.example.com", true)]
    [InlineData("Server=tcp:listener.example.com,1433", true)]
    [InlineData("Server=listener.example.com;MultiSubnetFailover=false", false)]
    [InlineData("Server=a;Failover Partner=b;Database=c", false)]
    [InlineData(@"Server=host\instance", false)]
    [InlineData(@"Server=np:\\host\pipe\sql\query", false)]
    [InlineData("Server=(local)", false)]
    public void All_addresses_of_a_listener_are_tried_at_once_wherever_SqlClient_allows_that(
        string given,
        bool isTried
    ) =>
        Assert.Equal(
            isTried,
            new SqlConnectionStringBuilder(
                SqlServerContext.ConnectionStringFor(given, ConnectionUse.Usual)
            ).MultiSubnetFailover
        );

    private CellStore Open(string keywords = "") =>
        StoreOpener.Open(DatabaseWith(keywords), new Policy(), "one", TimeProvider.System, new LogBook());

    private Database DatabaseWith(string keywords, TimeProvider? time = null)
    {
        var connectionString =
            $"Server=127.0.0.1,{_port};Database=cell;User Id=lab;Password=lab;Encrypt=false;{keywords}";
        return new Database(
            new StoreSettings { Provider = StoreProvider.SqlServer, ConnectionString = connectionString },
            _folder.Path,
            time ?? TimeProvider.System
        );
    }
}
