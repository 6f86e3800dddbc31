using Microsoft.EntityFrameworkCore;
using PtsLdap.Features;
using PtsLdap.Features.Audit;
using PtsLdap.Features.Moving;
using PtsLdap.Features.Recovery;
using PtsLdap.Features.Tokens;
using PtsLdap.Features.Upkeep;
using PtsLdap.Protection.Recovery;
using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Tests;

public abstract partial class StoreContract
{
    private const string BeforeBackup = "user ana; user bo; group staff; add staff ana";
    private const string AfterBackup = "user carl; group payroll; add payroll carl; remove staff ana";

    private NodeFiles Files => new(Folder.Path);

    [Theory]
    [InlineData("a restore", true)]
    [InlineData("a restore", false)]
    [InlineData("a snapshot", true)]
    [InlineData("a snapshot", false)]
    public async Task A_store_that_goes_back_reuses_no_id_no_row_number_and_no_revoked_token(
        string means,
        bool isRunning
    )
    {
        var store = OpenNode();
        await store.DoAsync(BeforeBackup);
        var kept = await IssueAsync(store, "ana", Caller.Superuser);
        var revoked = await IssueAsync(store, "bo", Caller.Superuser);
        var backup = BackupOf(Database);
        await store.DoAsync(AfterBackup);
        await store.Tokens.RevokeAsync(TokenStore.IdOf(revoked), Cells.Root);
        var lost = store.Current;
        if (!isRunning)
        {
            await CopyAuditAsync(store);
            store.Dispose();
        }

        GoBack(means, backup);
        using var after = isRunning ? store : OpenNode();
        await after.ExecuteAsync(new CreateUser(EntryName.Parse("dora")), Cells.Root);
        await after.DoAsync("group guests");

        Assert.All(["dora", "guests"], name => Assert.False(lost.Cell.WasEverUsed(after.Current.Cell.Get(name).Id)));
        var news = after.Journal.Search(new JournalQuery(After: lost.Version, Limit: 9)).Select(row => row.Event);
        var rollback = means == "a restore" ? JournalEvent.BackupRestored : JournalEvent.StoreWentBack;
        JournalEvent[] redone =
            means == "a restore" ? [] : [JournalEvent.LostChangesReplayed, JournalEvent.MemberRemoved];
        Assert.Equal([rollback, .. redone, JournalEvent.UserCreated, JournalEvent.GroupCreated], news);
        Assert.NotNull(after.Tokens.Authenticate(kept));
        Assert.Null(after.Tokens.Authenticate(revoked));
        Assert.Equal(
            (true, 5),
            (
                after.Recovery.Status(Caller.Superuser).Value.NeedsAttention,
                after.Recovery.Status(Caller.Superuser).Value.LostRows
            )
        );
        Assert.Equal(after.Current.Cell.Dump(), Database.Load().Cell.Dump());

        await CopyAuditAsync(after);
        Assert.Null(AuditVerifier.Verify(Database, Files.AuditFolder).Problem);
    }

    [Fact]
    public async Task Lost_changes_are_replayed_for_administrators_and_the_alert_lasts_until_it_is_acknowledged()
    {
        using (var store = await LoseChangesAsync())
        {
            Assert.NotNull((await store.Recovery.ReplayAsync(new ReplayRequest(), As("ana"))).Refusal);
            Assert.NotNull((await store.Recovery.AcknowledgeAsync(As("ana"))).Refusal);

            Assert.Empty(store.Current.Cell.MembersOf(new EntryId(-206)));
            var version = store.Current.Version;
            var planned = await store.Recovery.ReplayAsync(new ReplayRequest(DryRun: true), Cells.Root);
            Assert.Equal((4, version), (planned.Value.Count, store.Current.Version));

            await store.Recovery.ReplayAsync(new ReplayRequest(RemovalsOnly: true), Cells.Root);
            Assert.Empty(store.Current.Cell.MembersOf(new EntryId(-206)));
            Assert.Null(store.Current.Cell.Find(EntryName.Parse("carl")));

            await store.Recovery.ReplayAsync(new ReplayRequest(), Cells.Root);
            Assert.Equal([new EntryId(3)], store.Current.Cell.MembersOf(new EntryId(-207)));
        }

        using var restarted = OpenNode();
        Assert.True(restarted.Current.WentBack);
        await restarted.Recovery.AcknowledgeAsync(Cells.Root);
        Assert.Equal((false, false), (restarted.Current.WentBack, Database.Load().WentBack));
        Assert.Single(restarted.AllRows(), row => row.Event == JournalEvent.StoreWentBack);
    }

    [Fact]
    public async Task An_import_with_the_audit_files_makes_the_removals_again_even_if_the_journal_was_pruned()
    {
        using var store = OpenNode();
        await store.DoAsync(BeforeBackup);
        var backup = BackupOf(Database);
        await store.DoAsync($"{AfterBackup}; user last");
        await CopyAuditAsync(store);
        Time.Advance(TimeSpan.FromDays(1));
        await store
            .Create<Retention>(new StoreSettings { JournalRetention = TimeSpan.FromHours(1) })
            .PruneAsync(default);
        Assert.Single(store.AllRows());

        using var reader = new BackupReader(new MemoryStream(backup));
        var options = new RestoreOptions(Files) { AuditFolder = Files.AuditFolder };
        new Importer(Database, Time).Restore(reader, Order(replace: true) with { Options = options });

        var restored = Database.Load().Cell;
        Assert.Empty(restored.MembersOf(restored.Get("staff").Id));
        Assert.Null(restored.Find(EntryName.Parse("carl")));
    }

    [Theory]
    [InlineData("a restore")]
    [InlineData("a snapshot")]
    public async Task A_removal_stays_when_the_store_returns_to_a_history_that_it_had_lost(string means)
    {
        using var store = OpenNode();
        await store.DoAsync("user ana; group staff");
        var early = BackupOf(Database);
        await store.DoAsync("add staff ana");
        var late = BackupOf(Database);
        await store.DoAsync("remove staff ana");
        await CopyAuditAsync(store);
        PutBackSnapshot(early);
        await store.Reader.RefreshAsync();
        await CopyAuditAsync(store);

        GoBack(means, late, auditFolder: Files.AuditFolder);
        await store.Reader.RefreshAsync();

        Assert.Empty(store.Current.Cell.MembersOf(store.Current.Cell.Get("staff").Id));
    }

    [Fact]
    public async Task A_removal_stays_when_a_backup_is_restored_again_after_a_failover_has_lost_its_first_restore()
    {
        using var store = OpenNode();
        await store.DoAsync("user ana; group staff; add staff ana");
        var backup = BackupOf(Database);
        await store.DoAsync("remove staff ana");
        var standby = BackupOf(Database);

        foreach (var (means, state) in new[] { ("a restore", backup), ("a snapshot", standby), ("a restore", backup) })
        {
            await CopyAuditAsync(store);
            GoBack(means, state, auditFolder: Files.AuditFolder);
            await store.Reader.RefreshAsync();
        }

        Assert.Empty(store.Current.Cell.MembersOf(store.Current.Cell.Get("staff").Id));
    }

    [Fact]
    public async Task A_removal_that_a_restore_has_undone_is_not_made_again_after_a_later_loss()
    {
        using var store = OpenNode();
        await store.DoAsync("user ana; group staff; add staff ana");
        var beforeRemoval = BackupOf(Database);
        await store.DoAsync("remove staff ana");
        GoBack("a restore", beforeRemoval);
        await store.Reader.RefreshAsync();
        var afterRestore = BackupOf(Database);
        await CopyAuditAsync(store);
        await store.DoAsync("user bo");

        PutBackSnapshot(afterRestore);
        await store.Reader.RefreshAsync();

        Assert.Single(store.Current.Cell.MembersOf(store.Current.Cell.Get("staff").Id));
    }

    [Fact]
    public async Task A_change_between_two_losses_is_newer_than_the_first_and_older_than_the_second()
    {
        using var store = await LoseChangesAsync();
        await store.DoAsync("add staff bo");
        var backup = BackupOf(Database);
        await store.DoAsync("remove staff bo; add staff bo; until staff bo 9");
        await CopyAuditAsync(store);

        PutBackSnapshot(backup);
        await store.Reader.RefreshAsync();

        var cell = store.Current.Cell;
        Assert.Equal(Cells.Day("9"), cell.Ends.Find(cell.Get("staff").Id, cell.Get("bo").Id));
        var steps = await store.Recovery.ReplayAsync(new ReplayRequest(), Cells.Root);
        Assert.DoesNotContain(steps.Value, step => step.Outcome == ReplayOutcome.Conflict);
    }

    [Fact]
    public async Task No_row_is_audited_twice_after_a_restore_though_the_clock_was_once_ahead()
    {
        using var store = OpenNode();
        await store.DoAsync("user ana");
        Time.AdjustTime(Time.GetUtcNow().AddHours(-1));
        await store.DoAsync("user bo");
        var backup = BackupOf(Database);
        await store.DoAsync("user eli");
        await CopyAuditAsync(store);

        GoBack("a restore", backup);
        await store.Reader.RefreshAsync();
        await CopyAuditAsync(store);

        var verdict = AuditVerifier.Verify(Database, Files.AuditFolder);
        Assert.Equal((4, null), (verdict.Lines, verdict.Problem));
    }

    [Fact]
    public async Task A_shadows_backup_does_not_make_a_shadows_store()
    {
        new Importer(Database, Time).Import(
            Cell.Initial.After("user ana"),
            Order(replace: false) with
            {
                ShadowNode = "one",
            }
        );
        var backup = BackupOf(Database);
        using (var store = Open())
        {
            await ShadowOwner.RemoveAsync(store.Writer);
        }

        GoBack("a restore", backup);

        Assert.Null(ShadowOwner.NodeOf(Database));
    }

    [Fact]
    public async Task A_node_whose_audit_log_lacks_the_lost_rows_still_reuses_no_id_and_ends_every_token()
    {
        string token;
        byte[] backup;
        using (var store = OpenNode())
        {
            await store.DoAsync(BeforeBackup);
            token = await IssueAsync(store, "ana", Caller.Superuser);
            backup = BackupOf(Database);
            await store.DoAsync(AfterBackup);
        }

        GoBack("a snapshot", backup);
        using var again = OpenNode();
        await again.DoAsync("user dora");
        Assert.True(again.Current.Cell.Get("dora").Id.Value > 3);
        Assert.Null(again.Tokens.Authenticate(token));
        Assert.Contains(again.Recovery.Status(Caller.Superuser).Value.Summary, line =>
            line.Contains("nothing here remembers", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_node_refuses_an_empty_store_until_it_is_accepted_and_can_then_rebuild_the_cell_from_its_audit_log()
    {
        Open().Dispose();
        var empty = BackupOf(Database);
        using (var store = OpenNode())
        {
            await store.DoAsync(BeforeBackup);
            await CopyAuditAsync(store);
            GoBack("a snapshot", empty);
            await store.Reader.RefreshAsync();
            Assert.Contains("The store is empty", store.Fault);
            Assert.Equal(
                RefusalCode.Unavailable,
                (await store.ExecuteAsync(new SetMaxIds(9), Cells.Root)).Refusal?.Code
            );
            Assert.Equal(1, store.Current.Cell.Get("ana").Id.Value);
        }

        Assert.Contains("recovery accept-store", Assert.Throws<StoreException>(OpenNode).Message);
        new NodeRecovery(Database, Files, Time).AcceptStore();
        using var accepted = OpenNode();
        await accepted.Recovery.ReplayAsync(new ReplayRequest(), Cells.Root);
        Assert.Equal([new EntryId(1)], accepted.Current.Cell.MembersOf(new EntryId(-206)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_node_refuses_the_store_of_another_cell_and_accepting_it_changes_nothing_there(bool hasCellId)
    {
        using var elsewhere = new TempFolder();
        var otherDatabase = new Database(new StoreSettings(), elsewhere.Path, TimeProvider.System);
        var otherFiles = hasCellId ? new NodeFiles(elsewhere.Path) : null;
        using (
            var other = StoreOpener.Open(
                otherDatabase,
                new Policy(),
                "other",
                TimeProvider.System,
                new LogBook(),
                otherFiles
            )
        )
        {
            await other.DoAsync("user x; user y; user z; user zz; user zzz");
        }

        using (var store = OpenNode())
        {
            await store.DoAsync(BeforeBackup);
            await CopyAuditAsync(store);
        }

        GoBack("a snapshot", BackupOf(otherDatabase));
        Assert.Contains("another cell", Assert.Throws<StoreException>(OpenNode).Message);
        new NodeRecovery(Database, Files, Time).AcceptStore();
        using var accepted = OpenNode();
        Assert.Equal(otherDatabase.Load().Cell.Dump(), accepted.Current.Cell.Dump());
    }

    /// <summary>
    /// Puts a backup's rows into the tables, as the database's own tools would, unknown to the program.
    /// </summary>
    protected void PutBackSnapshot(byte[] backup)
    {
        using var reader = new BackupReader(new MemoryStream(backup));
        using var context = Database.Connect();
        using var transaction = context.Database.BeginTransaction();
        context.LockCell();
        context.Memberships.ExecuteDelete();
        context.LostRows.ExecuteDelete();
        Replace(context.Cell);
        Replace(context.Entries);
        Replace(context.Memberships);
        Replace(context.RetiredIds);
        Replace(context.Journal);
        Replace(context.Tokens);
        transaction.Commit();

        void Replace<TRow>(DbSet<TRow> table)
            where TRow : class
        {
            table.ExecuteDelete();
            context.Rows.Insert(reader.ReadTable<TRow>());
        }
    }

    private CellStore OpenNode() => StoreOpener.Open(Database, new Policy(), "one", Time, new LogBook(), Files);

    private Task CopyAuditAsync(CellStore store) => store.AuditAsync(Files);

    private void GoBack(string means, byte[] backup, string? auditFolder = null)
    {
        if (means == "a snapshot")
        {
            PutBackSnapshot(backup);
            return;
        }

        using var reader = new BackupReader(new MemoryStream(backup));
        var options = new RestoreOptions(Files) { AuditFolder = auditFolder };
        new Importer(Database, Time).Restore(reader, Order(replace: true) with { Options = options });
    }

    /// <summary>
    /// The backup is taken now, the lost changes are made an hour later, and are lost after another hour.
    /// </summary>
    private async Task<CellStore> LoseChangesAsync()
    {
        var store = OpenNode();
        await store.DoAsync(BeforeBackup);
        var backup = BackupOf(Database);
        Time.Advance(TimeSpan.FromHours(1));
        await store.DoAsync(AfterBackup);
        Time.Advance(TimeSpan.FromHours(1));
        PutBackSnapshot(backup);
        await store.Reader.RefreshAsync();
        return store;
    }
}
