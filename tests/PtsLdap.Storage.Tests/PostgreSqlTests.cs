using System.Net;
using System.Net.Sockets;
using Microsoft.EntityFrameworkCore;
using PtsLdap.Features;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Storage.Tests;

/// <summary>
/// Started by the first test that needs it, so that a machine without PostgreSQL skips the tests rather than failing
/// them.
/// </summary>
public sealed class SharedPostgres : IDisposable
{
    private readonly Lazy<Postgres> _server = new(() => new Postgres());

    public Postgres Server => _server.Value;

    public void Dispose()
    {
        if (_server.IsValueCreated)
        {
            Server.Dispose();
        }
    }
}

public sealed partial class PostgreSqlTests(SharedPostgres postgres)
    : SharedStoreContract,
        IClassFixture<SharedPostgres>
{
    [Theory]
    [InlineData("frozen")]
    [InlineData("down")]
    public async Task Reads_go_on_for_a_while_changes_fail_and_recovery_needs_no_restart(string fault)
    {
        using var store = Open();
        await store.DoAsync("user ana");
        (fault == "down" ? postgres.Server.Crash : (Action)(() => postgres.Server.Signal("STOP")))();
        try
        {
            Assert.Null(await store.Reader.PrepareReadAsync());
            Assert.True(store.IsAway && store.Fault is not null);
            var refused = store.ExecuteAsync(new CreateUser(EntryName.Parse("never")), Cells.Root);
            Assert.True(refused.IsCompleted);
            Assert.Equal(RefusalCode.Unavailable, (await refused).Refusal?.Code);

            Time.Advance(TimeSpan.FromMinutes(61));
            Assert.Equal(RefusalCode.Unavailable, (await store.Reader.PrepareReadAsync())?.Code);
        }
        finally
        {
            (fault == "down" ? postgres.Server.Start : (Action)(() => postgres.Server.Signal("CONT")))();
        }

        await Wait.Until(() => Assert.Null(store.Fault));
        await store.DoAsync("user bo");
        Assert.Equal(Cell.Initial.After("user ana; user bo").Dump(), Database.Load().Cell.Dump());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_commit_whose_answer_is_lost_is_found_out_and_not_repeated(bool reachesTheDatabase)
    {
        using var relay = new TcpListener(IPAddress.Loopback, 0);
        relay.Start();
        var (direct, cuts) = (new Npgsql.NpgsqlConnectionStringBuilder(Database.Settings.ConnectionString), 0);
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = RelayAsync(await relay.AcceptTcpClientAsync());
            }
        });

        var relayed = new StoreSettings
        {
            Provider = StoreProvider.PostgreSql,
            ConnectionString = $"{direct};Port={((IPEndPoint)relay.LocalEndpoint).Port}",
        };
        using var store = StoreOpener.Open(
            new Database(relayed, Folder.Path, TimeProvider.System),
            new Policy(),
            "one",
            Time,
            new LogBook()
        );
        await store.DoAsync("user ana");
        cuts = 1;
        await store.DoAsync("user bo");
        Assert.Equal(0, cuts);
        Assert.Equal([JournalEvent.UserCreated, JournalEvent.UserCreated], store.AllRows().Select(row => row.Event));

        async Task RelayAsync(TcpClient accepted)
        {
            using TcpClient client = accepted,
                server = new("127.0.0.1", direct.Port);
            using var answering = new CancellationTokenSource();
            var answers = server.GetStream().CopyToAsync(client.GetStream(), answering.Token);
            for (var buffer = new byte[1 << 16]; await client.GetStream().ReadAsync(buffer) is > 0 and var length; )
            {
                var cut = buffer.AsSpan(0, length).IndexOf("COMMIT\0"u8) >= 0 && Interlocked.Exchange(ref cuts, 0) == 1;
                if (cut)
                {
                    await answering.CancelAsync();
                }

                if (!cut || reachesTheDatabase)
                {
                    await server.GetStream().WriteAsync(buffer.AsMemory(0, length));
                }

                if (cut)
                {
                    break;
                }
            }

            await answers.ConfigureAwait(
                answering.IsCancellationRequested ? ConfigureAwaitOptions.SuppressThrowing : ConfigureAwaitOptions.None
            );
        }
    }

    [Fact]
    public async Task A_DBA_can_apply_the_script_twice_and_the_service_then_needs_only_the_listed_rights()
    {
        postgres.Server.Sql("postgres", "CREATE DATABASE managed; CREATE ROLE service LOGIN;");
        var database = new Database(
            new StoreSettings
            {
                Provider = StoreProvider.PostgreSql,
                ConnectionString = postgres.Server.ConnectionStringFor("managed", "service"),
                Migrate = false,
            },
            Folder.Path,
            TimeProvider.System
        );
        Assert.Contains(
            "schema/postgresql.sql",
            Assert
                .Throws<StoreException>(() => StoreOpener.Open(database, new Policy(), "one", Time, new LogBook()))
                .Message
        );

        var script = File.ReadAllText(Repository.In("schema", "postgresql.sql"));
        postgres.Server.Sql(
            "managed",
            $"{script}\n{script}\nGRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO service;"
        );
        using var store = StoreOpener.Open(database, new Policy(), "one", Time, new LogBook());
        await store.DoAsync("group big");
        await store.FillAsync("big", 200);
        Assert.Equal(store.Current.Cell.Dump(), database.Load().Cell.Dump());
    }

    protected override StoreSettings NewDatabase()
    {
        // Each earlier test has left idle connections in a pool of its own, and the server takes only 100.
        Npgsql.NpgsqlConnection.ClearAllPools();
        return new() { Provider = StoreProvider.PostgreSql, ConnectionString = postgres.Server.NewDatabase() };
    }
}
