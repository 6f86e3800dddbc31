namespace PtsLdap.Protection.Tests;

public sealed class GroupControlTests
{
    private static readonly Cell Base = Cell.Initial.After(
        "user ana; user bo; group ops; add system:administrators ops; group ana:team"
    );

    [Theory]
    [InlineData("add ana:team bo", "")]
    [InlineData("add system:administrators ana", "ana")]
    [InlineData("add ops ana", "ana")]
    [InlineData("chown ops ana", "ana")]
    [InlineData("add ops ana:team; add ana:team bo", "ana bo")]
    [InlineData("chown ops ana:team; add ana:team bo", "ana bo")]
    [InlineData("group bo:sub; chown ops ana:team; add ana:team bo:sub", "ana bo")]
    [InlineData("flags ops S-MA-", "ana bo")]
    [InlineData("flags ops S-Ma-", "")]
    [InlineData("flags ana:team S-MA-", "")]
    [InlineData("flags ana:team S-MA-; chown ops ana:team", "ana bo")]
    [InlineData("add ops system:authuser", "ana bo")]
    [InlineData("chown ops system:anyuser", "ana bo")]
    public void It_names_exactly_the_users_who_can_become_administrators(string script, string expected)
    {
        var cell = Base.After(script);
        var control = GroupControl.OfAdministrators(cell, new Policy());
        string[] users = ["ana", "bo"];

        Assert.Equal(expected, string.Join(' ', users.Where(user => control.Includes(cell.Get(user).Id))));
        Assert.Equal(expected, string.Join(' ', users.Where(user => BecomesAdministratorByTrying(cell, user))));
    }

    /// <summary>The user joins every group that the rules allow, until no more can be joined.</summary>
    private static bool BecomesAdministratorByTrying(Cell cell, string user)
    {
        var caller = new Caller.Local(user);
        var joined = cell
            .Entries.Select(group => new AddMember(group.Id, cell.Get(user).Id).Decide(cell, new Policy(), caller))
            .Where(answer => answer.Refusal is null)
            .Select(answer => answer.Value.After)
            .FirstOrDefault();
        return joined is null
            ? new CellView(cell, new Policy(), caller).IsAdministrator
            : BecomesAdministratorByTrying(joined, user);
    }
}
