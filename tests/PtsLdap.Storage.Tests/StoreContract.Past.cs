using Microsoft.EntityFrameworkCore;
using PtsLdap.Features.Recovery;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Storage.Tests;

public abstract partial class StoreContract
{
    [Fact]
    public async Task A_restored_group_is_back_in_its_outer_groups_and_owns_its_groups_and_an_earlier_deletion_can_be_chosen()
    {
        using var store = Open();
        await store.DoAsync(
            "user ana; group team; group banned; group sub team; add team ana; add banned team; delete team"
        );
        var firstDeletion = store.AllRows().Single(row => row.Event == JournalEvent.GroupDeleted).Seq;
        await store.DoAsync("group team; delete team");

        var restored = await store.Past.RestoreAsync(new NamedId(null, "team"), name: null, Cells.Root, firstDeletion);

        var cell = restored.Value.After;
        Assert.Contains(cell.Get("banned").Id, store.ViewFor(Caller.Superuser).CpsOf(cell.Get("ana").Id).Value);
        Assert.Equal(cell.Get("team").Id, cell.Get("sub").Owner);
    }

    [Fact]
    public async Task A_group_whose_deletion_was_lost_is_restored_with_its_last_members_and_outlives_the_replay()
    {
        using var store = OpenNode();
        await store.DoAsync("user ana; user bo; group staff; group all; add staff ana; add staff bo; add all staff");
        var backup = BackupOf(Database);
        await store.DoAsync("remove staff bo");
        var beforeDeletion = store.Current.Cell;
        await store.DoAsync("delete staff");
        PutBackSnapshot(backup);
        await store.Reader.RefreshAsync();

        var restored = await store.Past.RestoreAsync(new NamedId(Id: null, "staff"), name: null, Cells.Root);
        await store.Recovery.ReplayAsync(new ReplayRequest(), Cells.Root);

        var staff = beforeDeletion.Get("staff").Id;
        Assert.Null(restored.Refusal);
        Assert.Equal([beforeDeletion.Get("ana").Id], store.Current.Cell.MembersOf(staff));
        Assert.Equal([beforeDeletion.Get("all").Id], store.Current.Cell.GroupsOf(staff));
    }

    [Fact]
    public async Task The_past_is_refused_for_the_time_that_was_lost_and_for_the_future()
    {
        var start = Time.GetUtcNow().UtcDateTime;
        using var store = await LoseChangesAsync();
        var staff = new NamedId(-206, null);
        var answers = new[] { 0, 1, 2, 3 }.Select(hours =>
            store.Past.MembershipAt(staff, start.AddHours(hours), Caller.Superuser)
        );
        Assert.Equal([true, false, true, false], answers.Select(answer => answer.Refusal is null));
    }

    [Fact]
    public async Task The_recent_changes_in_memory_are_those_of_the_journal_and_of_no_other_history()
    {
        using var store = OpenNode();
        await store.DoAsync("user ana");
        var start = store.Current.Position;
        await store.DoAsync("group staff; add staff ana");
        await CopyAuditAsync(store);
        await store.DoAsync("remove staff ana");
        var to = store.Current.Position;

        Assert.Equal(store.Journal.ChangesWithActors(start, to, maxRows: 9)!, store.Reader.RecentChanges(start, to)!);
        Assert.Null(store.Reader.RecentChanges(start with { Stamp = 1 }, to));
    }

    [Fact]
    public async Task The_past_is_found_across_many_pages_of_the_journal()
    {
        using var store = Open();
        await store.DoAsync("user ana; group big; add big ana");
        var then = Time.GetUtcNow().UtcDateTime;
        Time.Advance(TimeSpan.FromHours(1));
        await store.FillAsync("big", Journal.PageSize + 1);
        var past = store.Past.MembershipAt(new NamedId(-206, null), then, Caller.Superuser);
        Assert.Equal("ana", Assert.Single(past.Value.Membership).Name);
    }
}
