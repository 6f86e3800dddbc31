using PtsLdap.Features;
using PtsLdap.Storage.Nodes;

namespace PtsLdap.Storage.Tests;

/// <summary>Round trips, read leases and turns. These count, and time nothing.</summary>
public sealed partial class PostgreSqlTests
{
    private const int Commits = 40;

    [Fact]
    public async Task A_commit_takes_one_round_trip_and_two_while_nodes_take_turns()
    {
        using var relay = new Relay(postgres.Server.Port);
        using var store = OpenThrough(relay);
        using var other = Open("other");
        await store.DoAsync("user first; group team");
        Assert.Equal(Commits, await CountTripsOfWriterAsync(n => store.DoAsync($"user alone{n}")));

        await other.DoAsync("user rival");
        await store.DoAsync("user second");
        var contended = await CountTripsOfWriterAsync(async n =>
        {
            await other.DoAsync($"user theirs{n}");
            await store.DoAsync($"user ours{n}");
        });

        // On a slow machine the turns may end for a moment, and each lost race costs one more.
        Assert.InRange(contended, Commits, (2 * Commits) + 3);

        async Task<int> CountTripsOfWriterAsync(Func<int, Task> commit)
        {
            var before = relay.RoundTrips;
            for (var n = 0; n < Commits; n++)
            {
                await commit(n);
            }

            return relay.RoundTrips.Zip(before, (now, then) => now - then).Max();
        }
    }

    [Fact]
    public async Task A_node_with_a_lease_reads_without_the_database_and_still_sees_what_another_has_acknowledged()
    {
        using var relay = new Relay(postgres.Server.Port) { Delay = TimeSpan.FromMilliseconds(20) };
        using var reader = OpenThrough(relay);
        using var writer = Open("writer");
        for (var n = 0; n < 3; n++)
        {
            await Wait.Until(() => Assert.True(reader.Reader.PrepareReadAsync().AsTask().IsCompleted));
            await writer.DoAsync($"user u{n}");
            Assert.Null(await reader.Reader.PrepareReadAsync());
            Assert.NotNull(reader.Current.Cell.Get($"u{n}"));
        }
    }

    [Fact]
    public async Task A_holder_that_is_cut_off_has_lost_its_lease_when_the_writer_answers_and_is_waited_for_only_once()
    {
        using var relay = new Relay(postgres.Server.Port);
        using var reader = OpenThrough(relay);
        using var writer = Open("writer");
        await writer.DoAsync("user first");
        await Wait.Until(() => Assert.True(reader.Reader.CanReadAtOnce));

        relay.IsHolding = true;
        await writer.DoAsync("user second");
        Assert.False(reader.Reader.CanReadAtOnce);
        Assert.Equal(0, Database.Read(context => context.ReadLeases.Count()));

        relay.IsHolding = false;
        await Wait.Until(() => Assert.True(reader.Reader.CanReadAtOnce));
        Assert.NotNull(reader.Current.Cell.Get("second"));
    }

    [Fact]
    public async Task A_node_that_flushes_leaves_a_holder_its_lease_after_the_holders_own_commit()
    {
        using var holder = Open();
        using var flusher = Open("flusher");
        await Wait.Until(() => Assert.True(holder.Reader.CanReadAtOnce));
        await holder.DoAsync("user first");
        await flusher.Reader.RefreshAsync();

        var flushed = flusher.Reader.CurrentOnEveryNode();

        Assert.NotEmpty(Database.Read(context => context.ReadLeases.ToList()));
        await Wait.Until(() =>
            Assert.Equal(flushed.Version, Database.Read(context => context.ReadLeases.Single().Version))
        );
    }

    [Fact]
    public async Task A_lease_whose_row_a_failover_has_lost_is_asked_for_again()
    {
        using var store = Open();
        await Wait.Until(() => Assert.True(store.Reader.CanReadAtOnce));
        Sql("DELETE FROM \"ReadLeases\"");
        await Wait.Until(() =>
            Assert.True(store.Reader.CanReadAtOnce && Database.Read(context => context.ReadLeases.Any()))
        );
    }

    [Fact]
    public async Task A_distant_node_gets_its_turn_and_its_lease_beside_a_busy_one()
    {
        using var relay = new Relay(postgres.Server.Port) { Delay = TimeSpan.FromMilliseconds(10) };
        using var distant = OpenThrough(relay);
        using var busy = Open("busy");
        using var stop = new CancellationTokenSource();
        var load = Task.Run(async () =>
        {
            for (var n = 0; !stop.IsCancellationRequested; n++)
            {
                await busy.DoAsync($"user busy{n}");
            }
        });
        var leading = distant.LeadAsync(stop.Token);

        // The second change is too large for one script.
        await distant.DoAsync("group big").WaitAsync(TimeSpan.FromMinutes(1));
        await distant.FillAsync("big", users: 300).WaitAsync(TimeSpan.FromMinutes(1));
        await Wait.Until(() => Assert.True(distant.Part<SyncLease>().IsHeld));
        await stop.CancelAsync();
        await Task.WhenAll(load, leading);
    }

    private CellStore OpenThrough(Relay relay) => OpenWith($"Port={relay.Port}");

    private CellStore OpenWith(string keywords) =>
        StoreOpener.Open(DatabaseWith(keywords), new Policy(), "one", Time, new LogBook());

    private Database DatabaseWith(string keywords) =>
        new(
            new StoreSettings
            {
                Provider = StoreProvider.PostgreSql,
                ConnectionString = $"{Database.Settings.ConnectionString};{keywords}",
            },
            Folder.Path,
            TimeProvider.System
        );

    private string Sql(string sql) => postgres.Server.Sql(DatabaseName, sql);

    private string DatabaseName =>
        new Npgsql.NpgsqlConnectionStringBuilder(Database.Settings.ConnectionString).Database!;
}
