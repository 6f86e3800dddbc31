using Microsoft.EntityFrameworkCore;
using PtsLdap.Features;
using PtsLdap.Storage.Copying;
using PtsLdap.Storage.Engines;
using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage.Tests;

public sealed partial class PostgreSqlTests
{
    private const string Unreachable = "Port=1";

    private NodeFiles OwnFiles => new(Folder.Path);

    [Theory]
    [InlineData("")]
    [InlineData("Options=-c client_min_messages=error")]
    public async Task A_commit_is_acknowledged_only_once_the_synchronous_standby_is_no_longer_missing(string keywords)
    {
        using var store = OpenWith($"Command Timeout=1;{keywords}");
        await store.DoAsync("user ana");
        Sql("ALTER SYSTEM SET synchronous_standby_names = 'absent'; SELECT pg_reload_conf();");
        try
        {
            await Wait.Until(() => Assert.Contains("no standby is connected", Assert.Single(Database.Advise()).Detail));
            var answer = store.ExecuteAsync(new CreateUser(EntryName.Parse("carl")), Cells.Root);

            // The primary shows the row, and two attempts to confirm it have failed.
            await Wait.Until(() =>
                Assert.True(answer.IsCompleted || Database.Read(context => context.ReadCellRow()).Fence >= 2)
            );
            Assert.NotNull(Database.Load().Cell.Get("carl"));
            Assert.False(answer.IsCompleted);
            Assert.Contains("standby has not confirmed", store.Fault);

            Sql("ALTER SYSTEM RESET synchronous_standby_names; SELECT pg_reload_conf();");
            Assert.Null((await answer).Refusal);
        }
        finally
        {
            Sql("ALTER SYSTEM RESET synchronous_standby_names; SELECT pg_reload_conf();");
        }
    }

    [Fact]
    public async Task A_commit_that_was_given_up_cannot_be_made_when_it_arrives_late()
    {
        using var relay = new Relay(postgres.Server.Port);
        using var store = OpenThrough(relay);
        var late = new TaskCompletionSource();

        // The change uses up its one retry on the lost connection.
        await store.DoAsync("user first");
        relay.IsCut = true;
        relay.IsCut = false;
        await Wait.Until(() => Assert.False(store.IsAway));
        var lateAnswer = relay.DeliverLateAsync("zombie"u8.ToArray(), late.Task);
        var answer = await store.ExecuteAsync(new CreateUser(EntryName.Parse("zombie")), Cells.Root);
        Assert.Equal(RefusalCode.Unavailable, answer.Refusal?.Code);

        late.SetResult();
        await lateAnswer.WaitAsync(TimeSpan.FromMinutes(1));
        Assert.Null(Database.Load().Cell.Find(EntryName.Parse("zombie")));
    }

    [Fact]
    public async Task A_stalled_reload_holds_up_no_read_and_is_reported()
    {
        using var relay = new Relay(postgres.Server.Port);
        using var store = OpenThrough(relay);
        await store.DoAsync("user ana");
        relay.IsHolding = true;
        Restore(BackupOf(Database), Database);
        using (var blocker = Database.Connect())
        {
            blocker.Database.BeginTransaction();
            blocker.Database.ExecuteSqlRaw("LOCK \"Memberships\"");
            relay.IsHolding = false;
            await Wait.Until(() => Assert.Equal("1\n", Sql("SELECT count(*) FROM pg_locks WHERE NOT granted")));
            Assert.Null(await store.Reader.PrepareReadAsync().AsTask().WaitAsync(TimeSpan.FromSeconds(30)));
            Assert.NotNull(store.Fault);
        }

        await Wait.Until(() => Assert.Null(store.Fault));
    }

    [Fact]
    public async Task Behind_a_pooler_in_transaction_mode_changes_work_and_leave_no_session_changed()
    {
        Lab.Require("pgbouncer");
        Open().Dispose();
        var port = Shell.FreePort();
        using var pooler = postgres.Server.StartPooler(port);
        await Wait.Until(() => Assert.Contains("listening on", pooler.Log));
        using CellStore one = OpenWith($"Port={port}"),
            two = OpenWith($"Port={port}");
        for (var n = 0; n < 20; n++)
        {
            await Task.WhenAll(one.DoAsync($"user a{n}"), two.DoAsync($"user b{n}"));
        }

        await one.DoAsync("group big");
        await one.FillAsync("big", users: 200);
        Assert.Equal(one.Current.Cell.Dump(), Database.Load().Cell.Dump());
        var pooled = DatabaseWith($"Port={port}");
        Assert.Empty(pooled.Advise());
        Assert.Equal(
            "0",
            pooled.Read(context => ((ServerContext)context).Ask("SHOW idle_in_transaction_session_timeout"))
        );
        Assert.Contains(
            "Max Auto Prepare",
            Assert.Single(DatabaseWith($"Port={port};Max Auto Prepare=9;Auto Prepare Min Usages=999").Advise()).Detail
        );
    }

    [Fact]
    public async Task A_writer_behind_a_pooler_notices_that_another_server_answers()
    {
        Lab.Require("pgbouncer");
        using var server = new Postgres();
        var port = Shell.FreePort();
        using var pooler = server.StartPooler(port);
        await Wait.Until(() => Assert.Contains("listening on", pooler.Log));
        var pooled = DatabaseWith($"Port={port};Database=postgres");
        using var connection = (ServerContext)pooled.OpenLasting();
        var committer = new ServerCommitter(connection, replica: null!, TimeProvider.System);
        committer.RequireSameServer();

        server.Crash();
        server.Start();

        Assert.Contains("has changed", Assert.Throws<StoreException>(committer.RequireSameServer).Message);
    }

    [Fact]
    public async Task A_node_that_has_served_does_not_create_a_missing_database()
    {
        using (var store = OpenAsNode(""))
        {
            await store.DoAsync("user ana");
        }

        using (var fromCopy = OpenAsNode("Database=mistyped"))
        {
            Assert.Contains("does not exist", fromCopy.Fault);
        }

        File.Delete(OwnFiles.CopyFile);
        Assert.Contains("does not exist", Assert.Throws<StoreException>(() => OpenAsNode("Database=mistyped")).Message);
        Assert.Empty(Sql("SELECT 1 FROM pg_database WHERE datname = 'mistyped'"));
    }

    [Fact]
    public void A_refused_login_is_not_tried_again_at_once()
    {
        var database = DatabaseWith($"Host=127.0.0.1:1,127.0.0.1:{postgres.Server.Port};Username=nobody");

        Assert.Throws<StoreException>(() => database.Exists);

        Assert.Contains("next attempt waits", Assert.Throws<StoreException>(() => database.Exists).Message);
    }

    [Fact]
    public async Task A_list_of_hosts_leads_to_the_one_that_answers_and_the_database_is_created_there()
    {
        using var store = OpenWith($"Host=127.0.0.1:1,127.0.0.1:{postgres.Server.Port}");
        await store.DoAsync("user ana");
        Assert.NotNull(Database.Load().Cell.Get("ana"));
    }

    [Theory]
    [InlineData("ALTER DATABASE {0} SET synchronous_commit = off", true, "a crash loses acknowledged changes")]
    [InlineData("ALTER DATABASE {0} SET default_transaction_read_only = on", true, "read-only")]
    [InlineData(
        "ALTER DATABASE {0} SET default_transaction_isolation = serializable",
        false,
        "default_transaction_isolation"
    )]
    [InlineData("ALTER TABLE \"Entries\" ALTER \"Name\" TYPE varchar(63) COLLATE \"POSIX\"", true, "collation POSIX")]
    [InlineData(
        "CREATE ROLE {0}; GRANT ALL ON ALL TABLES IN SCHEMA public TO {0}; REVOKE DELETE ON \"Tokens\" FROM {0}; ALTER DATABASE {0} SET role = {0}",
        true,
        "DELETE on \"Tokens\"."
    )]
    public void The_checkup_finds_what_would_do_harm(string harm, bool isFailure, string cause)
    {
        Open().Dispose();
        Assert.Empty(Database.Advise());
        Sql(harm.Replace("{0}", DatabaseName));
        var advice = Assert.Single(DatabaseWith("Pooling=false").Advise());
        Assert.Equal(isFailure, !advice.Passed);
        Assert.Contains(cause, advice.Detail);
    }

    [Theory]
    [InlineData("LATIN1")]
    [InlineData("SQL_ASCII")]
    public void A_database_that_cannot_hold_every_name_is_refused(string encoding)
    {
        postgres.Server.Sql(
            "postgres",
            $"CREATE DATABASE {DatabaseName} TEMPLATE template0 ENCODING '{encoding}' LOCALE 'C'"
        );
        Assert.Contains($"encoding {encoding}", Assert.Throws<StoreException>(() => Open()).Message);
        Assert.False(Assert.Single(Database.Advise()).Passed);
    }

    [Fact]
    public async Task A_node_starts_from_its_private_copy_while_the_database_is_away_until_that_is_too_old()
    {
        List<string> dump;
        using (var store = OpenAsNode(""))
        {
            var commands = new RandomCommands(seed: 3) { GivesEnds = true };
            for (var n = 0; n < 200; n++)
            {
                await store.ExecuteAsync(commands.Next(store.Current.Cell).Command, Cells.Root);
            }

            var link = new DirectoryLink("uuid", "uid=zoë") { Departed = Cells.Day("1"), Aliases = "a\nb" };
            await store.ExecuteAsync(new CreateUser(EntryName.Parse("zoë")) { Link = link }, Origin.Sync);
            dump = store.Current.Cell.Dump();
        }

        Assert.True(
            OperatingSystem.IsWindows()
                || File.GetUnixFileMode(OwnFiles.CopyFile) == (UnixFileMode.UserRead | UnixFileMode.UserWrite)
        );
        Time.Advance(TimeSpan.FromMinutes(50));
        using (var store = OpenAsNode(Unreachable))
        {
            Assert.Equal(dump, store.Current.Cell.Dump());
            Assert.True(store.IsAway);
            Assert.Null(await store.Reader.PrepareReadAsync());
            Time.Advance(TimeSpan.FromMinutes(11));
            Assert.Equal(RefusalCode.Unavailable, (await store.Reader.PrepareReadAsync())?.Code);
        }

        // A start without the database has not made the copy any younger.
        Assert.Throws<StoreException>(() => OpenAsNode(Unreachable));
        using (var other = Open("other"))
        {
            await other.DoAsync("user meanwhile");
        }

        using var back = OpenAsNode("");
        Assert.NotNull(back.Current.Cell.Get("meanwhile"));
    }

    [Theory]
    [InlineData("is behind, and the audit log has the rest", true)]
    [InlineData("is behind", false)]
    [InlineData("is damaged", false)]
    public async Task After_a_crash_a_copy_never_brings_back_what_the_node_had_removed(string state, bool isUsed)
    {
        using (var store = OpenAsNode(""))
        {
            await store.DoAsync("user ana; group team; add team ana");
        }

        var copy = File.ReadAllBytes(OwnFiles.CopyFile);
        using (var store = OpenAsNode(""))
        {
            await store.DoAsync("remove team ana");
            if (isUsed)
            {
                await store.AuditAsync(OwnFiles);
            }
        }

        if (state == "is damaged")
        {
            copy = File.ReadAllBytes(OwnFiles.CopyFile);
            copy[copy.Length / 2] ^= 1;
        }

        File.WriteAllBytes(OwnFiles.CopyFile, copy);
        Assert.Equal(isUsed, LocalCopy.TryRead(OwnFiles, Time) is not null);
        using var restarted = OpenAsNode(isUsed ? Unreachable : "");
        Assert.Empty(restarted.Current.Cell.MembersOf(restarted.Current.Cell.Get("team").Id));
    }

    private CellStore OpenAsNode(string keywords) =>
        StoreOpener.Open(DatabaseWith(keywords), new Policy(), "one", Time, new LogBook(), OwnFiles);
}
