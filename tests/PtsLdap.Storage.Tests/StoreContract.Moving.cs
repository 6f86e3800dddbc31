using Microsoft.EntityFrameworkCore;
using PtsLdap.Features.Moving;
using PtsLdap.Features.Tokens;
using PtsLdap.Features.Upkeep;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Storage.Tests;

public abstract partial class StoreContract
{
    private static readonly Cell Other = Enumerable
        .Range(0, 150)
        .Aggregate(Cell.Initial.After("user zoë; group zoë:team; flags zoë:team S-m--"), (cell, n) =>
            cell.After($"user u{n}; add zoë:team u{n}")
        );

    [Fact]
    public async Task An_import_replaces_the_cell_under_a_running_server_only_when_told_to()
    {
        using var store = Open();
        await store.DoAsync("user ana; group a; group b");
        var token = (
            await store.Tokens.IssueAsync(
                new TokenRequest(store.Current.Cell.Get("ana").Id, TimeSpan.FromDays(1), AsLink: false),
                Cells.Root
            )
        )
            .Value
            .Token;
        Assert.Contains(
            "--replace",
            Assert
                .Throws<StoreException>(() => new Importer(Database, Time).Import(Other, Order(replace: false)))
                .Message
        );

        new Importer(Database, Time).Import(Other, Order(replace: true));
        Assert.Null((await store.ExecuteAsync(new CreateGroup(EntryName.Parse("later")), Cells.Root)).Refusal);
        var cell = store.Current.Cell;
        Assert.Equal(
            Other.Entries.Select(entry => entry with { Serial = 0 }),
            cell.Entries.SkipLast(1).Select(entry => entry with { Serial = 0 })
        );
        Assert.Equal((150, -208), (cell.MembersOf(new EntryId(-206)).Count, cell.Get("later").Id.Value));
        Assert.Null(store.Tokens.Authenticate(token));
        Assert.Equal(JournalEvent.Imported, store.AllRows()[^2].Event);
    }

    [Fact]
    public async Task A_backup_takes_everything_from_SQLite_into_this_engine_and_back()
    {
        using TempFolder first = new(),
            last = new();
        using var source = Cells.OpenSqlite(first);
        await source.DoAsync("user ana; group big; group gone; delete gone");
        await source.FillAsync("big", 150);
        await source.ExecuteAsync(
            new SetLink(
                new EntryId(1),
                new DirectoryLink("1-2", "uid=ana") { Departed = Time.GetUtcNow().UtcDateTime, Aliases = "login:x" }
            ),
            Cells.Root
        );
        await source.KeyValues.WriteAsync([("topic", 1, "text")]);
        var token = (
            await source.Tokens.IssueAsync(
                new TokenRequest(new EntryId(2), TokenStore.MaxLifetime, AsLink: false),
                Cells.Root
            )
        )
            .Value
            .Token;

        Restore(BackupOf(new Database(new StoreSettings(), first.Path, TimeProvider.System)), Database);
        Restore(BackupOf(Database), new Database(new StoreSettings(), last.Path, TimeProvider.System));
        using CellStore here = Open(),
            back = Cells.OpenSqlite(last);
        Assert.All([here, back], copy =>
        {
            Assert.Equal(source.Current.Cell.Dump(), copy.Current.Cell.Dump());
            Assert.Equal(
                source.AllRows().Select(row => row.ToJson()),
                copy.AllRows().Where(row => row.Event != JournalEvent.BackupRestored).Select(row => row.ToJson())
            );
            Assert.Equal(
                ("text", "u0"),
                (copy.KeyValues.Read("topic")[1], copy.Tokens.Authenticate(token)?.Caller.Name)
            );
        });
    }

    [Fact]
    public async Task A_backup_that_is_cut_short_changes_nothing()
    {
        using var store = Open();
        await store.DoAsync("group big");
        await store.FillAsync("big", 300);
        var backup = BackupOf(Database);
        await store.DoAsync("user later");
        Assert.StartsWith(
            "line ",
            Assert.Throws<InvalidDataException>(() => Restore(backup[..(backup.Length * 9 / 10)], Database)).Message
        );
        Assert.Equal(store.Current.Cell.Dump(), Database.Load().Cell.Dump());
    }

    [Fact]
    public async Task A_backup_is_of_one_moment_while_changes_go_on()
    {
        using var store = Open();
        await store.DoAsync("group big");
        var writing = Task.Run(async () =>
        {
            for (var n = 0; n < 150; n++)
            {
                await store.DoAsync($"user w{n}; add big w{n}");
            }
        });
        do
        {
            using var folder = new TempFolder();
            Restore(BackupOf(Database), new Database(new StoreSettings(), folder.Path, TimeProvider.System));
            using var copy = Cells.OpenSqlite(folder);
            var rows = copy.AllRows();
            Assert.Equal(
                (
                    rows.Count(row => row.Event == JournalEvent.UserCreated),
                    rows.Count(row => row.Event == JournalEvent.MemberAdded),
                    rows.Count
                ),
                (
                    copy.Current.Cell.Count - 7,
                    copy.Current.Cell.MembersOf(new EntryId(-206)).Count,
                    (int)copy.Current.Version
                )
            );
        } while (!writing.IsCompleted);
        await writing;
    }

    [Fact]
    public async Task The_journal_is_pruned_by_age_and_never_past_a_reader()
    {
        using var store = Open();
        await store.DoAsync("user a; user b; user c; user d");
        Time.Advance(TimeSpan.FromDays(2));
        await store.DoAsync("user e; user f");
        foreach (
            var (keep, audited, published, oldest) in new (int?, long, long?, long)[]
            {
                (null, 6, 6, 1),
                (1, 6, null, 1),
                (1, 2, 6, 2),
                (1, 6, 3, 3),
                (1, 6, 6, 5),
            }
        )
        {
            store.Subscriptions.Open(Subscription.Audit).Reached = audited;
            store.Subscriptions.Open(Subscription.Publish).Reached = published;
            var settings = new StoreSettings { JournalRetention = keep * TimeSpan.FromDays(1) };
            await store.Create<Retention>(settings).PruneAsync(default);
            Assert.Equal(oldest, store.AllRows()[0].Seq);
        }

        Assert.Contains(
            "only from",
            store
                .Past.MembershipAt(new NamedId(1, null), Time.GetUtcNow().AddDays(-1).UtcDateTime, Caller.Superuser)
                .Refusal?.Reason
        );
    }

    [Fact]
    public async Task The_journal_tells_who_was_in_a_group_and_brings_it_back()
    {
        using var store = Open();
        await store.DoAsync("user ana; user bo; user cy; user dee");
        await store.DoAsync(
            "group ana:team; add ana:team bo; add ana:team cy; add ana:team dee; flags ana:team S-m--",
            new Origin(new Caller.Local("ana"), ChangeSource.Http)
        );
        var (past, then, team) = (store.Past, Time.GetUtcNow().UtcDateTime, store.Current.Cell.Get("ana:team"));
        Time.Advance(TimeSpan.FromHours(1));

        // Bo's removal shares the commit of the deletion, and another Cy takes the old one's id.
        await Task.WhenAll(
            ((string[])["remove ana:team bo", "delete ana:team"])
                .Select(store.Current.Cell.CommandOf)
                .ToList()
                .Select(command => store.ExecuteAsync(command, Cells.Root))
        );
        await store.DoAsync("delete cy");
        await store.ExecuteAsync(new CreateUser(EntryName.Parse("cy"), new EntryId(3)), Cells.Root);
        Assert.Equal(
            ["bo", "cy", "dee"],
            past.MembershipAt(new NamedId(null, "ana:team"), then, Caller.Superuser)
                .Value.Membership.Select(member => member.Name)
        );
        Assert.Equal(
            "ana:team",
            Assert.Single(past.MembershipAt(new NamedId(2, null), then, Caller.Superuser).Value.Membership).Name
        );
        Assert.NotNull(past.MembershipAt(new NamedId(null, "ana:team"), then.AddSeconds(-1), Caller.Superuser).Refusal);
        Assert.NotNull(
            (
                await past.RestoreAsync(
                    new NamedId(null, "ana:team"),
                    null,
                    new Origin(new Caller.Local("ana"), ChangeSource.Http)
                )
            ).Refusal
        );

        Assert.Equal(team, (await past.RestoreAsync(new NamedId(null, "ana:team"), null, Cells.Root)).Value.Subject);
        Assert.Equal([new EntryId(4)], store.Current.Cell.MembersOf(team.Id));
        Assert.Equal(19, store.Current.Cell.Get("ana").GroupQuota);
        Assert.Contains(store.AllRows(), row => row.Event == JournalEvent.GroupRestored);
        Assert.Equal(store.Current.Cell.Dump(), Database.Load().Cell.Dump());
    }

    protected static byte[] BackupOf(Database database)
    {
        using var bytes = new MemoryStream();
        Backup.Write(database, bytes);
        return bytes.ToArray();
    }

    protected void Restore(byte[] backup, Database into)
    {
        using var reader = new BackupReader(new MemoryStream(backup));
        new Importer(into, Time).Restore(reader, Order(replace: true));
    }

    private static ImportOrder Order(bool replace) => new("a test", replace, Cells.Root, _ => { });
}
