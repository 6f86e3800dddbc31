using Microsoft.EntityFrameworkCore;
using PtsLdap.Features.Explaining;
using PtsLdap.Features.Recovery;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Storage.Tests;

/// <summary>The clock begins on 1 January 2030.</summary>
public abstract partial class StoreContract
{
    private const string WithGuest = "user ana; user bo; group team; add team ana; until team bo 9";

    [Fact]
    public async Task No_answer_has_an_expired_membership_and_the_next_commit_removes_it_with_its_reason()
    {
        using (var before = Open())
        {
            await before.DoAsync($"{WithGuest}; until system:administrators bo 5; until system:administrators bo 9");
        }

        Time.Advance(TimeSpan.FromDays(9));
        using var store = Open();
        var bo = store.Current.Cell.Get("bo").Id;
        Assert.Equal(2, store.Current.Cell.GroupsOf(bo).Count);
        Assert.Empty(store.ViewFor(Caller.Superuser).Groups(bo).Value);

        var answer = await store.ExecuteAsync(new CreateUser(EntryName.Parse("friend")), As("bo"));
        Assert.Equal(RefusalCode.PermissionDenied, answer.Refusal?.Code);
        var removal = store.AllRows().First(row => row.Event == JournalEvent.MemberRemoved);
        Assert.Equal("bo out of team: expired at 2030-01-09T00:00:00Z", Narrative.Of(removal));
        Assert.Equal(new NamedId(null, "system:expiry"), removal.Actor);
        Assert.Empty(Database.Load().Cell.GroupsOf(bo));
    }

    [Fact]
    public async Task The_past_knows_the_end_though_the_removal_was_written_later()
    {
        using var store = Open();
        await store.DoAsync(WithGuest);
        Time.Advance(TimeSpan.FromDays(20));
        Assert.Equal([2, 1], CountMembersOn("8", "10"));
        await store.Writer.CommitAsync();
        Assert.Equal([2, 1], CountMembersOn("8", "10"));

        IEnumerable<int> CountMembersOn(params string[] days)
        {
            var team = NamedId.Of(store.Current.Cell.Get("team").Ref);
            return days.Select(day =>
                store.Past.MembershipAt(team, Cells.Day(day)!.Value, Caller.Superuser).Value.Membership.Count
            );
        }
    }

    [Theory]
    [InlineData(1, "ana bo")]
    [InlineData(20, "ana")]
    public async Task A_restored_group_and_a_restored_backup_keep_the_ends(int daysLater, string members)
    {
        using var store = OpenNode();
        await store.DoAsync(WithGuest);
        var backup = BackupOf(Database);
        await store.DoAsync("delete team");
        Time.Advance(TimeSpan.FromDays(daysLater));

        await store.Past.RestoreAsync(new NamedId(null, "team"), name: null, Cells.Root);
        AssertMembers(store.Current.Cell);
        GoBack("a restore", backup);
        await store.Reader.RefreshAsync();
        AssertMembers(store.CellNow);

        void AssertMembers(Cell cell)
        {
            Assert.Equal(
                members,
                string.Join(' ', cell.MembersOf(cell.Get("team").Id).Select(id => cell.Find(id)?.Name))
            );
            Assert.Equal(members == "ana" ? null : Cells.Day("9"), cell.Ends.Next);
        }
    }

    [Fact]
    public async Task A_lost_extension_is_replayed_though_the_old_end_has_come_meanwhile()
    {
        using var store = OpenNode();
        await store.DoAsync(WithGuest);
        var backup = BackupOf(Database);
        await store.DoAsync("until team bo 20");
        Time.Advance(TimeSpan.FromDays(10));
        GoBack("a restore", backup);
        await store.Reader.RefreshAsync();
        await store.Writer.CommitAsync();
        Assert.Null(store.CellNow.Ends.Next);

        await store.Recovery.ReplayAsync(new ReplayRequest(), Cells.Root);
        Assert.Equal(Cells.Day("20"), store.CellNow.Ends.Next);
    }

    [Fact]
    public async Task An_explanation_names_who_added_each_link_and_the_link_that_has_expired()
    {
        using var store = Open();
        await store.DoAsync(
            "user ana; user bo; group ana:inner; group outer; add outer ana:inner; add outer bo; remove outer bo"
        );
        await store.DoAsync("until ana:inner bo 9", As("ana"));
        string[] links =
        [
            "added by ana at 2030-01-01T00:00:00Z, until 2030-01-09T00:00:00Z",
            "added by system:administrators at 2030-01-01T00:00:00Z, no end",
        ];
        Assert.Equal(links, Assert.Single(Explain().Chains).Select(link => link.Describe()));

        Time.Advance(TimeSpan.FromDays(9));
        Assert.Equal(AccessReason.Expired, Explain().Reason);
        await store.Writer.CommitAsync();
        Assert.Equal(
            "bo does not hold outer: the membership of bo in ana:inner expired at 2030-01-09T00:00:00Z.",
            Explain().Summary
        );
        await store.DoAsync("add ana:inner bo; remove ana:inner bo");
        Assert.Equal(AccessReason.NoMembership, Explain().Reason);

        Explanation Explain() =>
            store
                .Part<AccessExplainer>()
                .Explain(Caller.Superuser, store.CellNow.Get("bo").Id, store.CellNow.Get("outer").Id)
                .Value;
    }
}
