using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Time.Testing;
using PtsLdap.Features;
using PtsLdap.Features.Tokens;
using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Tests;

/// <summary>What the store does on every engine. Each test has an empty database.</summary>
public abstract partial class StoreContract : IDisposable
{
    private readonly Lazy<Database> _database;

    protected StoreContract() => _database = new(() => new Database(NewDatabase(), Folder.Path, TimeProvider.System));

    protected TempFolder Folder { get; } = new();

    protected Database Database => _database.Value;

    protected FakeTimeProvider Time { get; } = new(new DateTimeOffset(2030, 1, 1, 0, 0, 0, TimeSpan.Zero));

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void A_new_store_holds_the_system_entries()
    {
        using var store = Open();
        Assert.Equal(Cell.Initial.Dump(), store.Current.Cell.Dump());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task After_random_commands_the_tables_and_the_journal_each_give_the_snapshot(int seed)
    {
        Snapshot last;
        using (var store = Open())
        {
            var commands = new RandomCommands(seed) { GivesEnds = true };
            for (var round = 0; round < 120; round++)
            {
                var cell = store.Current.Cell;
                var answers = await Task.WhenAll(
                    Enumerable
                        .Range(0, 1 + (round % 12))
                        .Select(_ => commands.Next(cell))
                        .Select(next => store.ExecuteAsync(next.Command, new Origin(next.Caller, ChangeSource.Rx)))
                );
                Assert.DoesNotContain(answers, answer => answer.Refusal?.Code == RefusalCode.Unavailable);
            }

            last = store.Current;
        }

        using var again = Open();
        Assert.True(last.Cell.Retired.Count > 0 && last.Cell.Count > 15);
        Assert.Equal(last.Version, again.Current.Version);
        Assert.Equal(last.Cell.Dump(), again.Current.Cell.Dump());
        Assert.Equal(
            last.Cell.Dump(),
            again
                .Journal.Changes(default, last.Position)!
                .Aggregate(Cell.Initial, (cell, change) => cell.Apply(change))
                .Dump()
        );
    }

    [Fact]
    public async Task Names_stay_text_and_stay_apart()
    {
        string[] names =
        [
            "a",
            "a ",
            "é",
            "É",
            "e",
            "'); drop table entries;--",
            "\"%_[",
            "日本語",
            "😀",
            "\uF7FF\uF780",
        ];
        using (var store = Open())
        {
            foreach (var name in names)
            {
                Assert.Null(
                    (
                        await store.ExecuteAsync(
                            new CreateUser(EntryName.Parse(name)),
                            new Origin(Caller.Superuser, ChangeSource.Rx)
                        )
                    ).Refusal
                );
            }

            Assert.Equal(
                RefusalCode.PermissionDenied,
                (
                    await store.ExecuteAsync(
                        new SetMaxIds(1),
                        new Origin(new Caller.Local($"\0{new string('x', 999)}"), ChangeSource.Rx)
                    )
                )
                    .Refusal
                    ?.Code
            );
        }

        using var again = Open();
        Assert.Equal(
            names,
            again.Current.Cell.EntriesAfter(Cell.Initial.LastSerial).Select(entry => entry.Name.ToString())
        );
        Assert.Single(again.Journal.Search(new JournalQuery(0, 9, Entry: new NamedId(null, "é"))));
    }

    [Fact]
    public async Task The_journal_says_who_did_what_and_can_be_searched()
    {
        using var store = Open();
        await store.DoAsync("user ana; user bo");
        Time.Advance(TimeSpan.FromHours(1));
        var ana = new Origin(new Caller.Local("ana"), ChangeSource.Rx, "192.0.2.1");
        await store.DoAsync("group ana:team; chown ana:team bo", ana);
        await store.ExecuteAsync(store.Current.Cell.CommandOf("delete bo:team"), ana);
        await store.DoAsync("delete bo");

        var rows = store.Journal.Search(new JournalQuery(0, 99, Entry: new NamedId(-206, null)));
        Assert.Equal(
            [JournalEvent.GroupCreated, JournalEvent.OwnerChanged, JournalEvent.ChangeRefused, JournalEvent.Orphaned],
            rows.Select(row => row.Event)
        );
        Assert.Equal(
            (new NamedId(1, "ana"), ChangeSource.Rx, "192.0.2.1", Time.GetUtcNow().UtcDateTime),
            (rows[1].Actor, rows[1].Source, rows[1].Address, rows[1].Time)
        );
        Assert.Equal(
            ["ana:team, id -206, owner ana, creator ana", "bo:team: owner ana -> bo, was ana:team"],
            rows.Take(2).Select(Narrative.Of)
        );
        Assert.Equal((int)RefusalCode.PermissionDenied, rows[2].Code);
        Assert.Equal(4, store.Journal.Search(new JournalQuery(0, 99, Actor: new NamedId(null, "ana"))).Count);
        Assert.Equal(3, store.Journal.Search(new JournalQuery(0, 99, Since: Time.GetUtcNow().UtcDateTime))[0].Seq);
    }

    [Fact]
    public async Task A_change_whose_journal_row_cannot_be_written_is_not_made()
    {
        using (var store = Open())
        {
            using var other = Database.Connect();
            other.Journal.Add(
                new JournalRow
                {
                    Seq = 1,
                    ActorName = "in the way",
                    Time = Time.GetUtcNow().UtcDateTime,
                    Event = JournalEvent.ChangeRefused,
                }
            );
            other.SaveChanges();
            Assert.Equal(
                RefusalCode.Unavailable,
                (await store.ExecuteAsync(new CreateUser(EntryName.Parse("ana")), Cells.Root)).Refusal?.Code
            );
            Assert.Equal(Cell.Initial.Count, store.Current.Cell.Count);

            other.Journal.ExecuteDelete();
            await store.DoAsync("user bo");
        }

        using var again = Open();
        Assert.Equal(Cell.Initial.After("user bo").Dump(), again.Current.Cell.Dump());
    }

    [Fact]
    public async Task A_token_is_stored_hashed_and_ends_by_time_revocation_or_deletion()
    {
        using var store = Open();
        await store.DoAsync("user ana");
        var ana = store.Current.Cell.Get("ana");
        var tokens = new List<IssuedToken>();
        foreach (var hours in new[] { 1, 9, 9 })
        {
            tokens.Add(
                (
                    await store.Tokens.IssueAsync(
                        new TokenRequest(ana.Id, TimeSpan.FromHours(hours), AsLink: false),
                        Cells.Root
                    )
                ).Value
            );
        }

        Assert.All(tokens, token =>
            Assert.Equal(ana.Id, store.Tokens.Authenticate(token.Token)?.Caller.IdIn(store.Current.Cell, new Policy()))
        );
        Assert.DoesNotContain(store.AllRows(), row =>
            row.ToJson().Contains(tokens[0].Token[8..], StringComparison.Ordinal)
        );
        Assert.All(Database.Read(context => context.Tokens.ToList()), row =>
            Assert.Null(store.Tokens.Authenticate(row.Hash))
        );

        Time.Advance(TimeSpan.FromHours(1));
        await store.Tokens.RevokeAsync(tokens[1].Info.Id, Cells.Root);
        Assert.Equal([false, false, true], tokens.Select(token => store.Tokens.Authenticate(token.Token) is not null));

        await store.DoAsync("delete ana");
        await store.ExecuteAsync(new CreateUser(ana.Name, ana.Id), Cells.Root);
        Assert.Null(store.Tokens.Authenticate(tokens[2].Token));
    }

    /// <summary>It counts the rows that it deletes, on a connection that has just inserted some.</summary>
    [Fact]
    public async Task A_link_is_redeemed_once()
    {
        using var store = Open();
        await store.DoAsync("user ana");
        var link = (
            await store.Tokens.IssueAsync(
                new TokenRequest(new EntryId(1), TimeSpan.FromHours(1), AsLink: true),
                Cells.Root
            )
        )
            .Value
            .Token;
        Assert.Single(
            (await Task.WhenAll(store.Tokens.RedeemAsync(link), store.Tokens.RedeemAsync(link))).OfType<Caller>()
        );
    }

    [Fact]
    public async Task Values_are_set_replaced_and_removed_by_topic()
    {
        using var store = Open();
        await store.KeyValues.WriteAsync(
            Enumerable.Range(0, 1_200).Select(item => ("one", item, (string?)"old")),
            needsLease: false
        );
        await store.KeyValues.WriteAsync([("two", 1, "other"), ("one", 1, "new"), ("one", 2, null)], needsLease: false);
        Assert.Equal(
            (1_199, "new", "other"),
            (store.KeyValues.Read("one").Count, store.KeyValues.Read("one")[1], store.KeyValues.Read("two")[1])
        );
    }

    [Fact]
    public void A_schema_newer_than_the_program_is_refused()
    {
        Open().Dispose();
        using (var context = Database.Connect())
        {
            context.Database.ExecuteSqlRaw(
                "INSERT INTO \"__EFMigrationsHistory\" VALUES ('99990101000000_Future', '99')"
            );
        }

        Assert.Contains("Upgrade ptsldap", Assert.Throws<StoreException>(() => Open()).Message);
    }

    protected abstract StoreSettings NewDatabase();

    protected CellStore Open(string node = "one") =>
        StoreOpener.Open(Database, new Policy(), node, Time, new LogBook());
}
