using PtsLdap.Protection.Recovery;

namespace PtsLdap.Protection.Tests;

public sealed class ReplayTests
{
    private static readonly Policy Usual = new();
    private static readonly Cell Backup = Cell.Initial.After("user ana; user bo; group team; add team ana");

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 40)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Replaying_random_lost_changes_gives_the_cell_that_was_lost_and_a_second_replay_changes_nothing(int seed)
    {
        var (restored, latest, lost) = LoseRandomChanges(seed);
        var replay = new Replay(restored, Usual, lost, since: [], removalsOnly: false);
        var replayed = replay.After;
        Assert.DoesNotContain(replay.Steps, step => step.Outcome == ReplayOutcome.Conflict);
        Assert.Equal(RightsIn(latest), RightsIn(replayed));
        Assert.Empty(new Replay(replayed, Usual, lost, since: [], removalsOnly: false).Decisions);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Replaying_only_removals_gives_no_membership_and_leaves_none_that_was_ended(int seed)
    {
        var (restored, latest, lost) = LoseRandomChanges(seed);
        var replayed = new Replay(restored, Usual, lost, since: [], removalsOnly: true).After;
        Assert.Equal(MembershipsIn(restored).Intersect(MembershipsIn(latest)).Order(), MembershipsIn(replayed).Order());
    }

    [Theory]
    [InlineData("S----", "S----")]
    [InlineData("SOMA-", "S-M--")]
    [InlineData("S--A-", "S----")]
    public void Replaying_only_removals_narrows_flags_and_never_widens_them(string lostFlags, string expected)
    {
        var replay = new Replay(
            Backup,
            Usual,
            ChangesOf(Backup, $"flags team {lostFlags}"),
            since: [],
            removalsOnly: true
        );
        Assert.Equal(expected, Usual.FlagsOf(replay.After.Get("team")).ToString());
    }

    [Theory]
    [InlineData("add team bo", "add team bo; remove team bo")]
    [InlineData("rename team crew", "rename team band")]
    [InlineData("user cy; add team cy", "user dee")]
    [InlineData("user cy", "user cy; delete cy")]
    public void A_replay_undoes_no_newer_change_and_gives_nothing_to_another_holder_of_an_id(string lost, string newer)
    {
        var now = Backup.After(newer);
        var since = ChangesOf(Backup, newer).Select(change => change.Change);
        var replay = new Replay(now, Usual, ChangesOf(Backup, lost), since, removalsOnly: false);
        Assert.Empty(replay.Decisions);
        Assert.NotEmpty(replay.Steps);
        Assert.All(replay.Steps, step => Assert.Equal(ReplayOutcome.Conflict, step.Outcome));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_replay_of_the_removals_leaves_the_whole_replay_able_to_give_the_cell_that_was_lost(int seed)
    {
        var (restored, latest, lost) = LoseRandomChanges(seed);
        var removals = new Replay(restored, Usual, lost, since: [], removalsOnly: true);
        var since = removals.Decisions.SelectMany(decision => decision.Changes);

        var whole = new Replay(removals.After, Usual, lost, since, removalsOnly: false);

        Assert.Equal(RightsIn(latest), RightsIn(whole.After));
    }

    [Fact]
    public void The_removals_take_a_group_from_its_old_owner_and_an_id_from_its_old_name()
    {
        var backup = Backup.After("group ana:club");

        var replay = new Replay(
            backup,
            Usual,
            ChangesOf(backup, "chown ana:club bo; rename ana anne"),
            since: [],
            removalsOnly: true
        );

        Assert.Equal(EntryId.None, replay.After.Get("ana:club").Owner);
        Assert.Equal(backup.Get("ana").Id, replay.After.Get("anne").Id);
    }

    [Fact]
    public void A_member_who_was_removed_after_an_unlink_is_not_left_to_the_directory()
    {
        var team = Backup.Get("team");
        var unlink = new EntryUpdated(team with { Link = new DirectoryLink("uuid", "cn=team") }, team);
        List<LostChange> lost = [new(0, unlink), .. ChangesOf(Backup, "remove team ana")];

        var replay = new Replay(Backup.Apply(unlink.Undo()), Usual, lost, since: [], removalsOnly: true);

        Assert.Equal(Backup.After("remove team ana").Dump(), replay.After.Dump());
    }

    [Fact]
    public void A_change_before_a_missing_row_takes_rights_and_gives_none()
    {
        var lost = ChangesOf(Backup, "add team bo; remove team ana");

        var replay = new Replay(Backup, Usual, lost, since: [], removalsOnly: false, unknownThrough: 5);

        Assert.Equal([ReplayOutcome.Conflict, ReplayOutcome.Replayed], replay.Steps.Select(step => step.Outcome));
        Assert.Empty(replay.After.MembersOf(Backup.Get("team").Id));
    }

    private static List<LostChange> ChangesOf(Cell cell, string script)
    {
        var changes = new List<Change>();
        foreach (var line in script.Split("; "))
        {
            var decision = cell.CommandOf(line).Decide(cell, Usual, Caller.Superuser).Value;
            changes.AddRange(decision.Changes);
            cell = decision.After;
        }

        return [.. changes.Select((change, index) => new LostChange(index, change))];
    }

    private static (Cell Restored, Cell Latest, List<LostChange> Lost) LoseRandomChanges(int seed)
    {
        var commands = new RandomCommands(seed) { GivesEnds = true };
        var backup = Run(commands, Cell.Initial, count: 300, lost: []);
        var lost = new List<LostChange>();
        var latest = Run(commands, backup, count: 300, lost);
        Assert.NotEmpty(lost);

        var ids = new UsedIds();
        ids.Add(latest);
        ids.AddCounters(latest.MaxIds, latest.LastSerial);
        return (ids.KeepInEarlierState(backup, margins: default).Cell, latest, lost);
    }

    private static Cell Run(RandomCommands commands, Cell cell, int count, List<LostChange> lost)
    {
        for (var n = 0; n < count; n++)
        {
            var next = commands.Next(cell);
            var answer = next.Command.Decide(cell, Usual, next.Caller);
            if (answer.Refusal is null)
            {
                cell = answer.Value.After;
                lost.AddRange(answer.Value.Changes.Select(change => new LostChange(n, change)));
            }
        }

        return cell;
    }

    /// <summary>Each as the serials of the group and the member, which a change of id or name leaves alone.</summary>
    private static IEnumerable<(int Group, int Member)> MembershipsIn(Cell cell) =>
        cell.Entries.SelectMany(group =>
            cell.MembersOf(group.Id).Select(member => (group.Serial, cell.Find(member)!.Serial))
        );

    private static IEnumerable<string> RightsIn(Cell cell) =>
        cell.Entries.Select(entry =>
            $"{entry.Name} {entry.Id} {entry.Owner} {entry.Flags} {string.Join(' ', cell.MembersOf(entry.Id).Select(member => $"{member}{cell.Ends.Find(entry.Id, member)}"))}"
        );
}
