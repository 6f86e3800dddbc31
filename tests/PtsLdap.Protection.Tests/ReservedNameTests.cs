namespace PtsLdap.Protection.Tests;

public sealed class ReservedNameTests
{
    private static readonly Cell WithStaff = MakeCellWithFollowedGroup();

    [Theory]
    [InlineData("group ldap:finance ldap:staff", null)]
    [InlineData("group bo:finance ldap:staff", null)]
    [InlineData("group system:finance ldap:staff", null)]
    [InlineData("group ana:finance ldap:staff", "ana:finance")]
    [InlineData("chown ana:team ldap:staff", "ana:team")]
    [InlineData("rename ldap:old ldap:finance", null)]
    [InlineData("group ldap:finance ldap:old", null)]
    [InlineData("chown ana:team ldap:old", "ana:team")]
    public void An_ordinary_user_cannot_give_a_group_the_followed_prefix(string line, string? name)
    {
        // A node that lacks the settings for following must refuse too.
        Assert.All([new Policy { FollowedPrefix = "ldap" }, new Policy()], policy =>
        {
            var answer = WithStaff.CommandOf(line).Decide(WithStaff, policy, new Caller.Local("ana"));
            Assert.Equal(name, answer.Refusal is null ? answer.Value.Subject?.Name.ToString() : null);
        });
    }

    [Fact]
    public void A_local_user_named_like_the_prefix_cannot_use_it()
    {
        var cell = Cell.Initial.After("user ldap");
        var command = cell.CommandOf("group ldap:finance");
        Assert.Null(command.Decide(cell, new Policy(), new Caller.Local("ldap")).Refusal);
        Assert.NotNull(command.Decide(cell, new Policy { FollowedPrefix = "ldap" }, new Caller.Local("ldap")).Refusal);
    }

    [Theory]
    [InlineData("bo roe", AclNameProblem.WhiteSpace)]
    [InlineData("bo\troe", AclNameProblem.WhiteSpace)]
    [InlineData("bo\u00A0roe", AclNameProblem.WhiteSpace)]
    [InlineData("-negative", AclNameProblem.LooksLikeOption)]
    [InlineData("1234", AclNameProblem.LooksLikeId)]
    [InlineData("7", AclNameProblem.None)]
    [InlineData("007", AclNameProblem.None)]
    [InlineData("zoë-o'neil", AclNameProblem.None)]
    public void Names_that_ACLs_cannot_carry_are_known(string name, AclNameProblem problem) =>
        Assert.Equal(problem, AclNames.ProblemOf(EntryName.Parse(name), new EntryId(7)));

    /// <summary>
    /// Ana is in the followed group ldap:staff. It owns the ordinary group ldap:old, which holds her too.
    /// </summary>
    private static Cell MakeCellWithFollowedGroup()
    {
        var cell = Cell.Initial.After("user ana; user bo; group ana:team");
        var staff = new CreateGroup(EntryName.Parse("ldap:staff")) { Link = new DirectoryLink("uuid", "cn=staff") };
        cell = staff.Decide(cell, new Policy(), Caller.Sync).Value.After;
        cell = cell.CommandOf("add ldap:staff ana").Decide(cell, new Policy(), Caller.Sync).Value.After;
        return cell.After("group ldap:old ldap:staff; add ldap:old ana");
    }
}
