namespace PtsLdap.Protection.Tests;

public sealed class MembershipEndTests
{
    private static readonly Cell Start = Cell.Initial.After(
        "user ana; user bo; user cy; user dee; group ana:team; group ana:guests; "
            + "until ana:team bo 9; add ana:team cy; add ana:guests dee; until ana:team ana:guests 9"
    );

    [Theory]
    [InlineData("ana", "S-M--", "until ana:team bo 20", true)]
    [InlineData("ana", "S-M--", "until ana:team bo never", true)]
    [InlineData("ana", "S-M--", "until ana:team cy 5", true)]
    [InlineData("cy", "S-M--", "until ana:team bo 20", false)]
    [InlineData("cy", "S-M--", "until ana:team dee 20", false)]
    [InlineData("cy", "S-Ma-", "until ana:team bo 20", true)]
    [InlineData("cy", "S-Ma-", "until ana:team dee 20", true)]
    [InlineData("bo", "S-Ma-", "until ana:team bo 20", false)]
    [InlineData("bo", "S-Ma-", "until ana:team bo never", false)]
    [InlineData("dee", "S-Ma-", "until ana:team ana:guests 20", false)]
    [InlineData("bo", "S-MA-", "until ana:team bo 20", true)]
    [InlineData("bo", "S-MA-", "until ana:team cy 5", false)]
    [InlineData("cy", "S-Ma-", "until ana:team bo 5", false)]
    [InlineData("cy", "S-Mar", "until ana:team bo 5", true)]
    public void An_end_takes_the_right_to_add_and_is_no_way_to_stay_on_or_to_remove(
        string caller,
        string flags,
        string line,
        bool isAllowed
    )
    {
        var cell = Start.After($"flags ana:team {flags}");
        var command = (SetMembershipEnd)cell.CommandOf(line);
        var answer = command.Decide(cell, new Policy(), new Caller.Local(caller));
        Assert.Equal(isAllowed ? null : RefusalCode.PermissionDenied, answer.Refusal?.Code);
        if (isAllowed)
        {
            Assert.Equal(command.Until, answer.Value.After.Ends.Find(command.Group, command.Member));
        }
    }

    [Theory]
    [InlineData("until system:administrators bo 9", "until system:administrators bo 20")]
    [InlineData("chown ana:team ana:team", "until ana:team bo 20")]
    public void A_right_that_comes_from_the_membership_itself_cannot_extend_it(string setUp, string line)
    {
        var cell = Start.After(setUp);
        var answer = cell.CommandOf(line).Decide(cell, new Policy(), new Caller.Local("bo"));
        Assert.Equal(RefusalCode.PermissionDenied, answer.Refusal?.Code);
    }

    [Fact]
    public void An_end_follows_a_change_of_id_and_goes_with_its_membership()
    {
        var team = Start.Get("ana:team").Id;
        var renumber = new ChangeEntry(Start.Get("bo").Id, NewId: new EntryId(500));
        var cell = renumber.Decide(Start, new Policy(), Caller.Superuser).Value.After;
        Assert.Equal(Cells.Day("9"), cell.Ends.Find(team, new EntryId(500)));
        Assert.Equal(0, cell.After("delete ana:guests; remove ana:team bo; add ana:team bo").Ends.Count);
    }

    [Fact]
    public void A_membership_holds_until_its_end_and_not_at_it()
    {
        var end = Cells.Day("9")!.Value;
        Assert.Empty(Start.ExpireAt(end.AddTicks(-1)).Changes);
        Assert.Equal([Start.Get("cy").Id], Start.ExpireAt(end).After.MembersOf(Start.Get("ana:team").Id));
    }
}
